package wire

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"testing"
	"time"
)

func socketPair(t *testing.T) (client, server net.Conn) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	if client, err = net.Dial("tcp", listener.Addr().String()); err != nil {
		t.Fatal(err)
	}
	if server, err = listener.Accept(); err != nil {
		t.Fatal(err)
	}
	server = Quicken(server)
	t.Cleanup(func() { client.Close(); server.Close() })
	if err := server.SetDeadline(time.Now().Add(time.Minute)); err != nil {
		t.Fatal(err)
	}
	return client, server
}

// The client does not wait for replies, so input arrives at every point of the server's round trip.
func TestSocketMissesNoInput(t *testing.T) {
	client, server := socketPair(t)
	random := rand.NewChaCha8([32]byte{})
	sent := make([]byte, 4<<20)
	_, _ = random.Read(sent)
	go func() {
		for rest := sent; len(rest) > 0; {
			n, err := client.Write(rest[:min(len(rest), 1+int(random.Uint64()%3000))])
			if rest = rest[n:]; err != nil {
				return
			}
		}
	}()
	echoed := make(chan []byte)
	go func() {
		got, _ := io.ReadAll(io.LimitReader(client, int64(len(sent))))
		echoed <- got
	}()
	if _, err := io.CopyN(server, server, int64(len(sent))); err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(<-echoed, sent) {
		t.Error("the echo differs")
	}
}

func TestSocketDeadlineAndEnd(t *testing.T) {
	client, server := socketPair(t)
	for _, c := range []struct {
		within time.Duration
		want   error
	}{{time.Millisecond, os.ErrDeadlineExceeded}, {time.Minute, io.EOF}} {
		if HungUp(server) {
			t.Error("the client is still there")
		}
		if c.want == io.EOF {
			client.Close()
		}
		if err := server.SetReadDeadline(time.Now().Add(c.within)); err != nil {
			t.Fatal(err)
		}
		if _, err := server.Read(make([]byte, 1)); !errors.Is(err, c.want) {
			t.Errorf("got %v, want %v", err, c.want)
		}
	}
	if !HungUp(server) {
		t.Error("the client has gone")
	}
}
