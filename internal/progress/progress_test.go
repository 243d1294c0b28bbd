package progress

import (
	"bufio"
	"io"
	"testing"
	"time"
)

func TestPlainLines(t *testing.T) {
	b := &Bar{total: 200, stop: make(chan struct{}), finished: make(chan struct{})}
	b.Describe("loading")
	b.Add(50)
	r, w := io.Pipe()
	go b.printLines(w, time.Millisecond)
	line, err := bufio.NewReader(r).ReadString('\n')
	r.Close()
	b.Done()
	b.Done()
	if line != "loading: 25%\n" {
		t.Errorf("got %q, %v", line, err)
	}
}
