package daemon

import (
	"io"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/internal/vfs"
)

func TestOnlyLoopbackNeedsNoPassword(t *testing.T) {
	for ip, allowed := range map[string]bool{"127.0.0.1": true, "::1": true, "": false, "0.0.0.0": false, "::": false, "192.0.2.1": false} {
		address := &net.TCPAddr{IP: net.ParseIP(ip)}
		if err := checkExposure(address, &catalog.Role{}); (err == nil) != allowed {
			t.Errorf("%q without a password: %v", ip, err)
		}
		if err := checkExposure(address, &catalog.Role{Verifier: "set"}); err != nil {
			t.Errorf("%q with a password: %v", ip, err)
		}
	}
}

func TestCheckNamesTheMistake(t *testing.T) {
	for want, config := range map[string]Config{
		"HOST:PORT":   {Listen: "5433"},
		"at least":    {PoolSize: "2"},
		"share":       {PoolSize: "5%"},
		"clock-sweep": {Policy: "none-such"},
		"simulator":   {Policy: "belady"},
		"auto":        {DirectIO: "yes"},
		"its key":     {TLSCert: "cert.pem"},
		"work_mem":    {Settings: map[string]string{"work_mem": "1"}},
	} {
		if err := config.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want a mention of %q", config, err, want)
		}
	}
}

func TestMetrics(t *testing.T) {
	s, err := Open(Config{Listen: "127.0.0.1:0", Metrics: "127.0.0.1:0", PoolSize: "64", Policy: "lru"}, vfs.NewMem())
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	for path, want := range map[string]string{"/metrics": `ebresdb_buffer_frames{policy="lru"} 64`, "/debug/pprof/goroutine?debug=1": "Autovacuum"} {
		response, err := http.Get("http://" + s.metrics.Addr + path)
		if err != nil {
			t.Fatal(err)
		}
		body, err := io.ReadAll(response.Body)
		response.Body.Close()
		if err != nil || !strings.Contains(string(body), want) {
			t.Errorf("%s lacks %q: %v\n%s", path, want, err, body)
		}
	}
}
