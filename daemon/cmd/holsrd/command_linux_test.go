package main

import (
	"bufio"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/meshbed/meshbed/daemon"
)

func TestInterfaceNamesAreEnough(t *testing.T) {
	a, b := pair(t)
	a.startWith("ab")
	b.start(quick + "interfaces: [ab]")
	a.awaitRoutes("10.0.0.2/32")
	a.Eventually(func() error {
		tables, _ := a.run("status")
		return contains(tables, "  10.0.0.2/32  10.0.0.2  ab ")
	})
	var state daemon.Status
	text, _ := a.run("status", "--json")
	if a.Must(json.Unmarshal([]byte(text), &state)); state.Address.String() != "10.0.0.1" || state.Counters.PacketsSent == 0 {
		t.Errorf("got %s", text)
	}
	a.Do(func() error {
		sockets, err := os.ReadFile("/proc/thread-self/net/tcp")
		if strings.Count(string(sockets), "\n") != 1 {
			t.Errorf("something listens although http is off:\n%s", sockets)
		}
		return err
	})
}

func TestCommandLine(t *testing.T) {
	a, _ := pair(t)
	a.start("interfaces: [ab]")
	a.awaitLog("running")
	for name, text := range map[string]string{
		"bad.yaml":    "interfaces: [ab]\nwillingness: 9",
		"second.yaml": "interfaces: [ab]\nstatus_socket: '@second'\nroute_protocol: 99",
		"self.yaml":   "interfaces: [ab]\nstatus_socket: self.yaml",
	} {
		a.Must(os.WriteFile(filepath.Join(a.dir, name), []byte(text), 0o600))
	}
	for _, c := range []struct {
		args   string
		code   int
		output string
	}{
		{"--help", 0, "Usage:"},
		{"--version", 0, "holsrd "},
		{"--config holsrd.yaml --check", 0, ""},
		{"", 2, "name an interface"},
		{"ab --fast", 2, "not defined: -fast; see holsrd --help"},
		{"holsrd.yaml", 2, "write holsrd --config holsrd.yaml"},
		{"--config holsrd.yaml ab", 2, "give the interfaces"},
		{"--config bad.yaml", 2, "bad.yaml:2:14: willingness:"},
		{"--config none.yaml", 2, "none.yaml: no such file"},
		{"ab", 1, "another holsrd is running"},
		{"--config second.yaml", 1, "ab: UDP port 698: in use"},
		{"--config self.yaml", 1, "it exists and is not a socket"},
		{"status -6", 1, "no holsrd answers at @holsrd6"},
	} {
		if output, code := a.run(strings.Fields(c.args)...); code != c.code || !strings.Contains(output, c.output) {
			t.Errorf("holsrd %s: exit %d, %q; want %d, %q", c.args, code, output, c.code, c.output)
		}
	}
}

func TestHTTPListensOnLoopbackAlone(t *testing.T) {
	a, _ := pair(t)
	a.start("interfaces: [ab]\nhttp: 9698")
	a.awaitLog("running")
	var idle, conn net.Conn
	a.Do(func() (err error) {
		if outer, err := net.Dial("tcp4", "10.0.0.1:9698"); err == nil {
			t.Error("status is served on the mesh's address")
			_ = outer.Close()
		}
		if idle, err = net.Dial("tcp4", "127.0.0.1:9698"); err == nil {
			conn, err = net.Dial("tcp4", "127.0.0.1:9698")
		}
		return err
	})
	defer idle.Close()
	defer conn.Close()
	request, err := http.NewRequest("GET", "http://localhost/metrics", nil)
	a.Must(err)
	a.Must(request.Write(conn))
	response, err := http.ReadResponse(bufio.NewReader(conn), request)
	a.Must(err)
	body, err := io.ReadAll(response.Body)
	a.Must(err)
	a.Must(contains(string(body), `holsrd_interface_up{interface="ab"} 1`))
	a.stop()
}

func TestStatusSocketMayHaveALongPath(t *testing.T) {
	a, _ := pair(t)
	socket := filepath.Join(a.dir, strings.Repeat("x", 150), "status.sock")
	a.Must(os.Mkdir(filepath.Dir(socket), 0o700))
	a.start("interfaces: [ab]\nstatus_socket: " + socket)
	a.Eventually(func() error {
		_, err := daemon.QuerySummary(t.Context(), socket)
		return err
	})
	a.stop()
	if _, err := os.Lstat(socket); err == nil {
		t.Error("the socket was left behind")
	}
}

func TestSysctlsAreSetAndRestored(t *testing.T) {
	a, _ := pair(t)
	const root = "/proc/sys/net/ipv4/"
	names := []string{"ip_forward", "conf/all/rp_filter", "conf/ab/rp_filter", "conf/lo/rp_filter", "conf/all/send_redirects", "conf/ab/send_redirects"}
	const before, during = "010011", "100100"
	a.Do(func() error {
		for i, name := range names {
			if err := os.WriteFile(root+name, []byte{before[i]}, 0); err != nil {
				t.Log(err)
				names = nil
			}
		}
		return nil
	})
	if names == nil {
		t.Skip("missing tool: a writable /proc/sys")
	}
	expect := func(want string) {
		t.Helper()
		a.Do(func() error {
			for i, name := range names {
				if got, err := os.ReadFile(root + name); err != nil || got[0] != want[i] {
					t.Errorf("%s is %q, %v; want %c", name, got, err, want[i])
				}
			}
			return nil
		})
	}
	for _, c := range [][2]string{{"true", during}, {"false", before}} {
		a.start("interfaces: [ab]\nsysctls: " + c[0])
		a.awaitLog("running")
		a.status() // answered only after the start is complete
		expect(c[1])
		a.stop()
		expect(before)
	}
}
