package routewatch

import (
	"errors"
	"maps"
	"net/netip"
	"os"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
	"pgregory.net/rapid"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/rtnl"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/wiring"
	"github.com/meshbed/meshbed/topologies"
)

// TestMain runs the tests again in namespaces of their own, where they need no root.
func TestMain(m *testing.M) {
	const marker = "MIRROR_TEST_INSIDE"
	if os.Getenv(marker) == "" {
		again := exec.Command("/proc/self/exe", append([]string{"-rapid.seed=1"}, os.Args[1:]...)...)
		again.Env, again.Stdout, again.Stderr = append(os.Environ(), marker+"=1"), os.Stdout, os.Stderr
		again.SysProcAttr = &syscall.SysProcAttr{
			Cloneflags:  unix.CLONE_NEWUSER | unix.CLONE_NEWNET,
			UidMappings: []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}},
			GidMappings: []syscall.SysProcIDMap{{HostID: os.Getegid(), Size: 1}},
		}
		if again.Start() == nil {
			_ = again.Wait()
			os.Exit(again.ProcessState.ExitCode())
		}
	}
	m.Run()
}

// copied is a Sink for one node.
type copied struct {
	routes map[netip.Prefix]daemon.Route
	dumps  int
}

func (c *copied) SetRoute(_ time.Duration, _ int, change daemon.RouteChange) {
	if c.routes[change.Prefix] = change.Route; change.Removed {
		delete(c.routes, change.Prefix)
	}
}

func (c *copied) ReplaceRoutes(_ time.Duration, _ int, routes []daemon.Route) {
	c.dumps++
	clear(c.routes)
	for _, route := range routes {
		c.routes[route.Prefix] = route
	}
}

// bench is one node with one radio, and the mirror of its table.
type bench struct {
	*Mirror
	copied
	base netip.Addr
}

const radioIndex = 101

func newBench(t *testing.T, base string) *bench {
	t.Helper()
	b := &bench{copied: copied{routes: map[netip.Prefix]daemon.Route{}}, base: netip.MustParseAddr(base)}
	plan := &topologies.Plan{
		IPv6:   b.base.Is6(),
		Radios: []impairments.Radio{{Name: "wlan"}},
		Nodes:  []topologies.Node{{Name: "a", Ports: []impairments.Port{0}}},
		Ports:  []topologies.Port{{Address: b.address(1)}},
	}
	inside, err := nsenter.New()
	if errors.Is(err, os.ErrPermission) {
		t.Skip("missing tool: user namespaces")
	}
	must(t, err)
	network, err := wiring.Build(plan, []nsenter.Network{inside})
	must(t, err)
	b.Mirror, err = New(plan, network, &b.copied)
	must(t, err)
	t.Cleanup(func() { must(t, errors.Join(b.Close(), network.Close(), inside.Close())) })
	return b
}

func must(t interface{ Fatal(...any) }, err error) {
	if err != nil {
		t.Fatal(err)
	}
}

func (b *bench) address(n int) netip.Addr {
	bytes := b.base.AsSlice()
	bytes[len(bytes)-2], bytes[len(bytes)-1] = byte(n>>8), byte(n)
	address, _ := netip.AddrFromSlice(bytes)
	return address
}

func (b *bench) route(to, via int, metric uint32) rtnl.Route {
	return rtnl.Route{
		Prefix: netip.PrefixFrom(b.address(to), b.base.BitLen()), Gateway: b.address(via),
		Index: radioIndex, Metric: metric, Type: unix.RTN_UNICAST, Protocol: unix.RTPROT_BOOT,
	}
}

func (b *bench) send(batch *rtnl.Batch) error { return batch.Send(b.network.Node(0).Namespace) }

func TestTheRouteOfLowestMetricIsMirrored(t *testing.T) {
	for _, base := range []string{"10.0.0.0", "fd00::"} {
		b := newBench(t, base)
		rapid.Check(t, func(t *rapid.T) {
			must(t, b.network.FlushRoutes(0))
			type key struct{ to, metric int }
			held := map[key]int{}
			for range 30 {
				k := key{rapid.IntRange(10, 13).Draw(t, "to"), rapid.SampledFrom([]int{5, 5, 5, 2, 9}).Draw(t, "metric")}
				var batch rtnl.Batch
				if via := rapid.IntRange(1, 4).Draw(t, "via"); via > 1 {
					batch.Route(b.route(k.to, via, uint32(k.metric)))
					held[k] = via
				} else if held[k] != 0 {
					batch.DeleteRoute(b.route(k.to, 0, uint32(k.metric)))
					delete(held, k)
				}
				must(t, b.send(&batch))
				if rapid.Bool().Draw(t, "later") {
					continue
				}
				must(t, b.Update(0))
				want := map[netip.Prefix]daemon.Route{}
				for _, metric := range []int{9, 5, 2} {
					for k, via := range held {
						if r := b.route(k.to, via, 0); k.metric == metric {
							want[r.Prefix] = daemon.Route{Prefix: r.Prefix, NextHop: r.Gateway}
						}
					}
				}
				if !maps.Equal(b.copied.routes, want) {
					t.Fatalf("mirrored %v, want %v", b.copied.routes, want)
				}
			}
		})
	}
}

func TestNoticesAreEnoughUntilTheyOverflowOrAnInterfaceGoes(t *testing.T) {
	b := newBench(t, "10.0.0.0")
	add := func(first, count int) (routes, dumps int) {
		var batch rtnl.Batch
		for i := range count {
			batch.Route(b.route(first+i, 2, 7))
		}
		before := b.dumps
		must(t, errors.Join(b.send(&batch), b.Update(0)))
		return len(b.copied.routes), b.dumps - before
	}
	add(10, 1)
	must(t, unix.SetsockoptInt(b.watches[0].FD(), unix.SOL_SOCKET, unix.SO_RCVBUF, 64<<10))
	if routes, dumps := add(11, 20); routes != 21 || dumps != 0 {
		t.Errorf("a few changes: %d routes after %d dumps, want 21 after none", routes, dumps)
	}
	if routes, dumps := add(100, 3000); routes != 3021 || dumps != 1 {
		t.Errorf("a flood of changes: %d routes after %d dumps, want 3021 after one", routes, dumps)
	}
	radio := &netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: radioIndex}}
	must(t, errors.Join(b.network.Node(0).Netlink.LinkSetDown(radio), b.Update(0)))
	if len(b.copied.routes) != 0 {
		t.Errorf("%d routes outlive their interface", len(b.copied.routes))
	}
}

func TestChangesMadeWhileNotListeningAreCaughtUpWith(t *testing.T) {
	b := newBench(t, "10.0.0.0")
	add := func(to int, now time.Duration) int {
		var batch rtnl.Batch
		batch.Route(b.route(to, 2, 0))
		must(t, errors.Join(b.send(&batch), b.Follow(now)))
		return len(b.copied.routes)
	}
	must(t, b.listen(false))
	if got := add(10, 0); got != 0 {
		t.Errorf("heard of %d routes without listening", got)
	}
	b.deafUntil = stormTime
	if got := add(11, stormTime); got != 2 {
		t.Errorf("%d routes after the storm, want 2", got)
	}
	dumps := b.dumps
	if got := add(12, stormTime); got != 3 || b.dumps != dumps {
		t.Errorf("%d routes after %d more dumps, want 3 by notice alone", got, b.dumps-dumps)
	}
}
