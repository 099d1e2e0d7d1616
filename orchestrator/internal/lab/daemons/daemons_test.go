package daemons

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/topologies"
)

func planOf(t *testing.T, source string, overrides ...string) *topologies.Plan {
	t.Helper()
	scenario, err := topologies.Load(source, overrides...)
	if err != nil {
		t.Fatal(err)
	}
	plan, err := scenario.Plan()
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

// configFile prepares the first node's daemon, and returns the file that its command names.
func configFile(t *testing.T, plan *topologies.Plan) string {
	t.Helper()
	command, err := Prepare(plan, 0, t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	return filepath.Join(command.Dir, command.Args[2])
}

func TestOtherDaemonsGetTheScenariosSettings(t *testing.T) {
	for name, c := range map[string]struct {
		overrides, lines, absent []string
	}{
		"olsrd": {
			[]string{"routing.protocol=olsrd", "routing.metric=hops", "routing.hello_interval=500ms", "routing.tc_interval=4s", "nodes.n1.announce=[192.0.2.0/24]"},
			[]string{
				"IpVersion 4\nMainIp 10.1.0.1", "LinkQualityLevel 0", "Hna4 {\n  192.0.2.0/24\n}", "Interface \"wlan\" {\n  Ip4Broadcast 255.255.255.255",
				"  HelloInterval 0.500\n  HelloValidityTime 1.500\n  TcInterval 4.000\n  TcValidityTime 12.000",
			},
			[]string{"LinkQualityAlgorithm"},
		},
		"olsrd with ETX on IPv6": {
			[]string{"routing.protocol=olsrd", "routing.metric=etx", "ip=6"},
			[]string{"IpVersion 6\nMainIp fd00:1::1", "LinkQualityLevel 2"},
			[]string{"Ip4Broadcast", "Hna6"},
		},
		"babeld": {
			[]string{"routing.protocol=babeld", "routing.hello_interval=500ms", "nodes.n1.announce=[192.0.2.0/24]"},
			[]string{
				"interface wlan type wireless hello-interval 0.50",
				// The first filter that matches decides.
				"redistribute local ip 10.1.0.1/32 allow\nredistribute local deny\nredistribute ip 192.0.2.0/24 eq 24 allow",
			},
			nil,
		},
	} {
		text, err := os.ReadFile(configFile(t, planOf(t, "line:2", c.overrides...)))
		if err != nil {
			t.Fatal(err)
		}
		for _, want := range c.lines {
			if !strings.Contains("\n"+string(text), "\n"+want+"\n") {
				t.Errorf("%s: no %q in\n%s", name, want, text)
			}
		}
		for _, word := range c.absent {
			if strings.Contains(string(text), word) {
				t.Errorf("%s: %q in\n%s", name, word, text)
			}
		}
	}
}

func TestHolsrdListensToTheKernelInSmallLabsOrWhereNotified(t *testing.T) {
	for _, c := range []struct {
		source          string
		notify, listens bool
	}{{"line:199", false, true}, {"line:200", false, false}, {"line:200", true, true}} {
		plan := planOf(t, c.source, "routing.hello_interval=500ms")
		plan.Radios[0].Notify = c.notify
		config, err := daemon.ReadConfig(configFile(t, plan))
		if err != nil || config.Host.NoMonitor == c.listens || !config.Host.LeaveSysctls || config.HelloInterval != 500*time.Millisecond {
			t.Errorf("%+v: holsrd reads %+v, %v", c, config, err)
		}
	}
}

func TestAShellIsToldOfItsNode(t *testing.T) {
	command := Shell(planOf(t, "line:2"), 1, "/lab/n2", "echo hello")
	if !slices.Equal(command.Args, []string{"/bin/sh", "-c", "echo hello"}) || command.Dir != "/lab/n2" || command.NetworkOnly {
		t.Errorf("got %+v", command)
	}
	for _, want := range []string{"MESHBED_NODE=n2", "MESHBED_ADDRESS=10.1.0.2", "MESHBED_INTERFACES=wlan", "PWD=/lab/n2"} {
		if !slices.Contains(command.Env, want) {
			t.Errorf("no %s in %q", want, command.Env)
		}
	}
}

func TestAProgramOnARelativePathIsFoundFromAnyFolder(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	t.Setenv("PATH", ".")
	if _, err := Find("our-daemon"); err == nil || !strings.Contains(err.Error(), "our-daemon is not on PATH") {
		t.Errorf("before it is installed: %v", err)
	}
	if err := os.WriteFile("our-daemon", nil, 0o755); err != nil {
		t.Fatal(err)
	}
	if path, err := Find("our-daemon"); path != filepath.Join(dir, "our-daemon") {
		t.Errorf("got %q, %v", path, err)
	}
}
