package wiring

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"slices"
	"syscall"
	"testing"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
	"github.com/meshbed/meshbed/topologies"
)

// TestMain runs the tests again in namespaces of their own, where they need no root.
func TestMain(m *testing.M) {
	const marker = "WIRING_TEST_INSIDE"
	flag.Parse()
	// A worker of the fuzzer talks through descriptors that a second start would lose.
	if os.Getenv(marker) == "" && flag.Lookup("test.fuzz").Value.String() == "" {
		again := exec.Command("/proc/self/exe", os.Args[1:]...)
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

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// bench is three wired nodes. The first has the radios wlan and trunk, and the others one of them each.
type bench struct {
	*Network
	plan *topologies.Plan
	// kernels ask each node's kernel, by another way than the code under test.
	kernels []*netlink.Handle
	family  int
	// announced is the network behind the first node.
	announced netip.Prefix
}

// inBothFamilies runs a test on a bench of IPv4 and on one of IPv6.
func inBothFamilies(t *testing.T, test func(*testing.T, *bench)) {
	for family, c := range map[int]struct{ name, address, announced string }{
		unix.AF_INET:  {"IPv4", "10.1.0.%d", "192.0.2.0/24"},
		unix.AF_INET6: {"IPv6", "fd00:1::%d", "2001:db8::/32"},
	} {
		t.Run(c.name, func(t *testing.T) {
			b := &bench{family: family, announced: netip.MustParsePrefix(c.announced)}
			b.plan = &topologies.Plan{
				IPv6:   family == unix.AF_INET6,
				Radios: []impairments.Radio{{Name: "wlan"}, {Name: "trunk"}},
				Nodes: []topologies.Node{
					{Name: "a", Ports: []impairments.Port{0, 1}, Announce: []netip.Prefix{b.announced}},
					{Name: "b", Ports: []impairments.Port{2}},
					{Name: "c", Ports: []impairments.Port{3}},
				},
				Ports: []topologies.Port{{}, {Radio: 1}, {Node: 1}, {Node: 2, Radio: 1}},
			}
			for i := range b.plan.Ports {
				b.plan.Ports[i].Address = netip.MustParseAddr(fmt.Sprintf(c.address, i+1))
			}
			var namespaces []nsenter.Network
			for range b.plan.Nodes {
				inside, err := nsenter.New()
				if errors.Is(err, os.ErrPermission) {
					t.Skip("missing tool: user namespaces")
				}
				must(t, err)
				kernel, err := netlink.NewHandleAt(inside, unix.NETLINK_ROUTE)
				must(t, err)
				t.Cleanup(func() { kernel.Close(); must(t, inside.Close()) })
				namespaces, b.kernels = append(namespaces, inside), append(b.kernels, kernel)
			}
			var err error
			b.Network, err = Build(b.plan, namespaces)
			must(t, err)
			t.Cleanup(func() { must(t, b.Close()) })
			test(t, b)
		})
	}
}

// routes lists the first node's main table in order, without the kernel's own routes.
func (b *bench) routes(t *testing.T) (lines []string) {
	t.Helper()
	routes, err := b.kernels[0].RouteList(nil, b.family)
	must(t, err)
	for _, r := range routes {
		switch {
		case r.Protocol == unix.RTPROT_KERNEL:
		case r.Type == unix.RTN_UNREACHABLE:
			lines = append(lines, fmt.Sprint(r.Dst, " unreachable"))
		default:
			link, err := b.kernels[0].LinkByIndex(r.LinkIndex)
			must(t, err)
			lines = append(lines, fmt.Sprintf("%v via %v on %s", r.Dst, r.Gw, link.Attrs().Name))
		}
	}
	slices.Sort(lines)
	return lines
}

func TestEachRadioIsAnInterfaceWithItsFarEndInTheHub(t *testing.T) {
	inBothFamilies(t, func(t *testing.T, b *bench) {
		hub, err := netlink.NewHandleAt(b.Hub, unix.NETLINK_ROUTE)
		must(t, err)
		defer hub.Close()
		for i, port := range b.plan.Ports {
			link, err := b.kernels[port.Node].LinkByName(b.plan.Radios[port.Radio].Name)
			must(t, err)
			far, err := hub.LinkByIndex(b.HubIndexes()[i])
			must(t, err)
			near, mac := link.Attrs(), impairments.MAC(impairments.Port(i))
			if near.Flags&far.Attrs().Flags&net.FlagUp == 0 || near.ParentIndex != far.Attrs().Index || !bytes.Equal(near.HardwareAddr, mac[:]) {
				t.Errorf("port %d is %+v, and its far end %+v", i, near, far.Attrs())
			}
			addresses, err := b.kernels[port.Node].AddrList(link, b.family)
			must(t, err)
			want := netip.PrefixFrom(port.Address, port.Address.BitLen()).String()
			if !slices.ContainsFunc(addresses, func(a netlink.Addr) bool { return a.IPNet.String() == want }) {
				t.Errorf("port %d has %v, want %s", i, addresses, want)
			}
		}
	})
}

func TestANodeForwardsAndSendsNoRedirects(t *testing.T) {
	inBothFamilies(t, func(t *testing.T, b *bench) {
		settings := map[string]string{"ipv4/conf/wlan/forwarding": "1", "ipv4/conf/wlan/send_redirects": "0", "ipv4/conf/wlan/rp_filter": "0", "ipv4/ip_default_ttl": "255"}
		if b.plan.IPv6 {
			settings = map[string]string{"ipv6/conf/wlan/forwarding": "1", "ipv6/conf/wlan/accept_dad": "0", "ipv6/conf/wlan/hop_limit": "255"}
		}
		must(t, nsenter.Do(b.Node(0).Namespace, func() error {
			for path, want := range settings {
				if got, err := os.ReadFile("/proc/sys/net/" + path); string(got) != want+"\n" {
					t.Errorf("%s is %q (%v), want %s", path, got, err, want)
				}
			}
			return nil
		}))
		if count, err := b.Unrouted(0); count != 0 || err != nil {
			t.Errorf("before any traffic %d packets are unrouted (%v)", count, err)
		}
	})
}

func TestNeighboursAreIntroducedOnceAndForGood(t *testing.T) {
	inBothFamilies(t, func(t *testing.T, b *bench) {
		must(t, b.Introduce([]impairments.Link{{From: 1, To: 3, Up: true}, {From: 0, To: 2}}))
		must(t, b.Introduce([]impairments.Link{{From: 1, To: 3}}))
		must(t, b.Notify(1, 3))
		for node, ports := range [][]impairments.Port{{3}, nil, {1}} {
			var got, want []string
			for _, port := range ports {
				mac := impairments.MAC(port)
				want = append(want, fmt.Sprint(b.plan.Ports[port].Address, net.HardwareAddr(mac[:])))
			}
			neighbours, err := b.kernels[node].NeighList(0, b.family)
			must(t, err)
			for _, n := range neighbours {
				if n.State == unix.NUD_PERMANENT {
					got = append(got, fmt.Sprint(n.IP, n.HardwareAddr))
				}
			}
			if !slices.Equal(got, want) {
				t.Errorf("node %d knows %q, want %q", node, got, want)
			}
		}
	})
}

func TestRoutesComeAndGoAndAnchorsStay(t *testing.T) {
	inBothFamilies(t, func(t *testing.T, b *bench) {
		host := func(a netip.Addr) netip.Prefix { return netip.PrefixFrom(a, a.BitLen()) }
		neighbour := b.plan.Ports[3].Address
		direct := daemon.Route{Prefix: host(neighbour), NextHop: neighbour, Interface: 1}
		relayed := daemon.Route{Prefix: host(neighbour.Next()), NextHop: neighbour, Interface: 1}
		anchor := fmt.Sprint(b.announced, " unreachable")
		directLine, relayedLine := fmt.Sprintf("%v via <nil> on trunk", direct.Prefix), fmt.Sprintf("%v via %v on trunk", relayed.Prefix, neighbour)
		leaves := func(err error, want ...string) {
			t.Helper()
			must(t, err)
			if slices.Sort(want); !slices.Equal(b.routes(t), want) {
				t.Fatalf("the table is %q, want %q", b.routes(t), want)
			}
		}
		leaves(b.Anchor(0), anchor)
		leaves(b.SetRoutes(0, []daemon.RouteChange{{Route: direct}, {Route: relayed}}), anchor, directLine, relayedLine)
		// The second removal is of a route that has gone already.
		for range 2 {
			leaves(b.SetRoutes(0, []daemon.RouteChange{{Route: relayed, Removed: true}}), anchor, directLine)
		}
		leaves(b.FlushRoutes(0), anchor)
	})
}

func TestAGatewayAnswersForAnAddressBehindIt(t *testing.T) {
	inBothFamilies(t, func(t *testing.T, b *bench) {
		address := b.announced.Addr().Next()
		must(t, b.Answer(0, address))
		addresses, err := b.kernels[0].AddrList(nil, b.family)
		must(t, err)
		if !slices.ContainsFunc(addresses, func(a netlink.Addr) bool { return a.IP.Equal(address.AsSlice()) }) {
			t.Errorf("%v is not among %v", address, addresses)
		}
	})
}
