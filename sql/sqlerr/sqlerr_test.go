package sqlerr

import (
	"errors"
	"fmt"
	"io"
	"testing"
)

func TestCodeSurvivesWrapping(t *testing.T) {
	err := fmt.Errorf("insert: %w", New(DiskFull, "extend file: %w", io.ErrShortWrite))
	if !Is(err, DiskFull) || !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("%v lost its code or its cause", err)
	}
}

func TestUnknownErrorIsInternal(t *testing.T) {
	if got := From(io.EOF); got.Code != InternalError || got.Message != "EOF" {
		t.Errorf("From(io.EOF) = %+v", got)
	}
}
