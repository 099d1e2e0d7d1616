package orchestrator_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/meshbed/meshbed/orchestrator"
	"github.com/meshbed/meshbed/topologies"
)

func startLine(ctx context.Context, t *testing.T, overrides ...string) *orchestrator.Lab {
	t.Helper()
	if noLabs != nil {
		t.Skip("this host allows no network namespaces; see 'meshbed doctor'")
	}
	scenario, err := topologies.Load("line:3", append(overrides, "routing.protocol=static")...)
	if err != nil {
		t.Fatal(err)
	}
	lab, err := orchestrator.Start(ctx, scenario, orchestrator.Options{Out: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = lab.Stop() })
	return lab
}

func TestStopWritesTheResultOnceAndEndsAllCalls(t *testing.T) {
	lab := startLine(t.Context(), t)
	blocked := make(chan error)
	go func() { _, err := lab.Exec(t.Context(), "n1", "sleep", "1000"); blocked <- err }()
	res, err := lab.Stop()
	if err != nil || res.Verdict != orchestrator.Pass {
		t.Fatalf("Stop = %+v, %v", res, err)
	}
	if again, err := lab.Stop(); again != res || err != nil {
		t.Errorf("a second Stop = %p, %v; want %p", again, err, res)
	}
	if _, err := os.Stat(filepath.Join(res.Dir, "report.html")); err != nil {
		t.Error(err)
	}
	for _, err := range []error{<-blocked, lab.WaitForRoutes(t.Context()), lab.Link(t.Context(), "n1", "n2", orchestrator.LinkEdit{Down: true})} {
		if !errors.Is(err, orchestrator.ErrStopped) {
			t.Errorf("got %v, want ErrStopped", err)
		}
	}
}

func TestALabThatEndsEarlyIsInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancelled, unchecked := startLine(ctx, t), startLine(t.Context(), t, "expect=[loops == 0]")
	cancel()
	for cancelled.WaitForRoutes(t.Context()) == nil {
		time.Sleep(time.Millisecond)
	}
	for _, lab := range []*orchestrator.Lab{cancelled, unchecked} {
		if res, err := lab.Stop(); err != nil || res.Verdict != orchestrator.Interrupted {
			t.Errorf("Stop = %+v, %v", res, err)
		}
	}
}

func TestStaticRoutesFollowAnEditAtOnce(t *testing.T) {
	lab := startLine(t.Context(), t)
	if err := lab.Link(t.Context(), "n1", "n3", orchestrator.LinkEdit{Up: true}); err != nil {
		t.Fatal(err)
	}
	status, err := lab.Status(t.Context(), "n1")
	if err != nil {
		t.Fatal(err)
	}
	if routes := status.Nodes["n1"].Routes; !slices.ContainsFunc(routes, func(r orchestrator.Route) bool { return r.To == "n3" && r.Via == "n3" }) {
		t.Errorf("n1 has %+v, and no direct route to n3", routes)
	}
	if len(status.Nodes) != 1 || len(status.Links) != 2 {
		t.Errorf("the status of n1 has %v and %+v", status.Names, status.Links)
	}
}

func TestExecEndsAProgramWithItsContext(t *testing.T) {
	lab, dir := startLine(t.Context(), t), t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	pidFile := filepath.Join(dir, "pid")
	go func() {
		defer cancel()
		_, _ = lab.Exec(ctx, "n2", "sh", "-c", `until [ -s "$0" ]; do sleep 0.01; done`, pidFile)
	}()
	ended, err := lab.Exec(ctx, "n1", "sh", "-c", `trap '' HUP; echo begun; echo $$ >"$0"; exec sleep 1000`, pidFile)
	if !errors.Is(err, context.Canceled) || ended.Output != "begun\n" {
		t.Fatalf("Exec = %+v, %v", ended, err)
	}
	ctx, cancel = context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if _, err := lab.Exec(ctx, "n1", "sh", "-c", `while kill -0 $(cat "$0"); do sleep 0.05; done`, pidFile); err != nil {
		t.Errorf("the program lives on: %v", err)
	}
}

func TestStartRefusesVirtualTime(t *testing.T) {
	scenario, err := topologies.Load("line:2")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := orchestrator.Start(t.Context(), scenario, orchestrator.Options{Backend: "virtual"}); !errors.As(err, new(*topologies.Error)) {
		t.Errorf("got %v, want a *topologies.Error", err)
	}
}

// With the race detector, this covers a supervisor with all its parts at work.
func TestARunWithEveryKindOfWorkEndsCleanly(t *testing.T) {
	if noLabs != nil {
		t.Skip("this host allows no network namespaces; see 'meshbed doctor'")
	}
	scenario, err := topologies.Parse("busy.yaml", []byte(`version: 1
duration: 5s
warmup: 1s
radios: {wlan: {rate: 2Mbit, notify: true}}
topology: {source: "ring:4"}
nodes: {n4: {routing: {protocol: static}}, n3: {announce: [192.0.2.0/24]}}
routing: {protocol: olsr, hello_interval: 500ms, tc_interval: 500ms}
traffic: {udp: {pairs: 4, rate: 20pps}, tcp: {from: n1, to: n2, protocol: tcp}}
events:
  - {at: 1s, node: n1, run: "echo hello"}
  - {at: 2s, link: [n2, n3], do: down}
  - {at: 2500ms, node: n3, do: down}
  - {at: 3s, node: n3, do: up}
  - {at: 3s, node: n2, do: stop}
  - {at: 4s, expect: commands.run0.exit_code == 0}
`))
	if err != nil {
		t.Fatal(err)
	}
	res, err := orchestrator.Run(t.Context(), scenario, orchestrator.Options{Out: t.TempDir(), Pcap: true})
	if err != nil {
		t.Fatal(err)
	}
	// Other tests run beside this one, so the host may well be late.
	if res.Verdict == orchestrator.Fail || res.Commands["run0"].Output != "hello\n" || res.Delivery.Sent == 0 {
		t.Errorf("%s: %q, %+v", res.Verdict, res.Problems, res.Commands)
	}
}
