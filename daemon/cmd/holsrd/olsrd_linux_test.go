package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// olsrdProtocol is the kernel's protocol number on olsrd's routes.
const olsrdProtocol = 3

// startOlsrd runs the real olsrd on the interface ab.
func (r *router) startOlsrd(settings string) {
	path, err := exec.LookPath("olsrd")
	if err != nil {
		r.T.Skip("missing tool: olsrd")
	}
	config := settings + `
DebugLevel 0
UseNiit no
LockFile "olsrd.lock"
Interface "ab" {
  HelloInterval 0.25
  HelloValidityTime 5.0
  TcInterval 0.5
}
`
	r.Must(os.WriteFile(filepath.Join(r.dir, "olsrd.conf"), []byte(config), 0o600))
	r.launch(exec.Command(path, "-f", "olsrd.conf", "-nofork"))
}

// awaitOlsrd waits for the routes of r's neighbour. At level 0, olsrd forgets
// a change that comes within a second of its last computation, so r gives it
// another now and then, by changing its willingness.
func (r *router) awaitOlsrd(neighbour *router, config string, routes []string) {
	r.T.Helper()
	r.awaitLog("running")
	changed, changes := time.Now(), 0
	r.Eventually(func() error {
		if time.Since(changed) > 2*time.Second {
			changed, changes = time.Now(), changes+1
			r.configure(fmt.Sprintf("%s\nwillingness: %d", config, 3+changes%2))
			r.signal(syscall.SIGHUP)
		}
		return neighbour.HasRoutes(olsrdProtocol, routes...)
	})
}

// The settings are the manual's. olsrd keeps its default validity for TCs, of
// five minutes, so it must not take the restarted daemon's messages for old.
func TestOlsrdRoutesThroughUsAndSeesARestart(t *testing.T) {
	for name, with := range map[string]struct{ olsrd, holsrd string }{
		"its defaults": {"", "metric: etx"},
		"etx_ffeth":    {`LinkQualityAlgorithm "etx_ffeth"`, "metric: etx\netx_encoding: etx_ffeth"},
		"level 0":      {"LinkQualityLevel 0", "tc_redundancy: 2"},
	} {
		t.Run(name, func(t *testing.T) {
			a, b, c := line(t, "10.0.0.")
			common := "hello_interval: 500ms\ntc_interval: 1s\n" + with.holsrd
			a.startOlsrd(with.olsrd)
			config := common + "\ninterfaces: [ab, bc]"
			b.start(config)
			c.start(common + "\ninterfaces: [bc]")
			routes := []string{"10.0.0.2/32 via 10.0.0.2", "10.0.0.22/32 via 10.0.0.2", "10.0.0.3/32 via 10.0.0.2"}
			b.awaitOlsrd(a, config, routes)
			c.awaitRoutes("10.0.0.22/32", "10.0.0.2/32 via 10.0.0.22", "10.0.0.1/32 via 10.0.0.22")

			b.kill()
			config += "\nannounce: [10.8.0.0/16]"
			b.start(config)
			b.awaitOlsrd(a, config, append(routes, "10.8.0.0/16 via 10.0.0.2"))
		})
	}
}

func TestOlsrdWithOtherSettingsIsReported(t *testing.T) {
	for name, with := range map[string]struct{ olsrd, holsrd, warning string }{
		"metric":   {"", "metric: hops", "metric"},
		"encoding": {`LinkQualityAlgorithm "etx_ffeth"`, "metric: etx", "etx_encoding"},
	} {
		t.Run(name, func(t *testing.T) {
			a, b := pair(t)
			a.startOlsrd(with.olsrd)
			b.start(fmt.Sprintf("%sinterfaces: [ab]\n%s", quick, with.holsrd))
			b.awaitLog("running")
			b.Eventually(func() error { return contains(strings.Join(b.status().Warnings, "\n"), with.warning) })
		})
	}
}
