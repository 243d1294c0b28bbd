package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestServeRefusesBadFlagsBeforeTouchingTheDirectory(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "data")
	for _, flag := range []string{"--pool=5%", "--policy=none", "--direct-io=maybe", "--listen=nowhere", "--set=work_mem", "--set=a=1", "--log-format=xml", "--log-level=loud"} {
		_, stderr, code := execute(t, "serve", "--data", dir, "--listen", "127.0.0.1:0", flag)
		if _, err := os.Stat(dir); code != exitUsage || strings.Count(stderr, "\n") != 1 || err == nil {
			t.Errorf("%s: exit %d, %q, %v", flag, code, stderr, err)
		}
	}
}

func TestPasswordFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "password")
	for content, want := range map[string]string{"a b ": "a b ", "\uFEFFa\r\nb": "a", "\n": "", "\xff\xfea\x00": ""} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := readPassword(path); got != want || (err == nil) == (want == "") {
			t.Errorf("%q: got %q, %v", content, got, err)
		}
	}
}
