package main

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/daemon/internal/host/hosttest"
	"github.com/meshbed/meshbed/daemon/wire"
)

func TestLineWithNoSharedSubnetCarriesTraffic(t *testing.T) {
	for _, f := range []struct{ ip, network, length, lan string }{
		{"4", "10.0.0.", "/32", "192.168.3.0/24"},
		{"6", "fd00::", "/128", "fd03::/64"},
	} {
		t.Run("IPv"+f.ip, func(t *testing.T) {
			a, b, c := line(t, f.network)
			common := quick + "ip: " + f.ip + "\n"
			a.start(common + "interfaces: [ab]")
			b.start(common + "interfaces: [ab, bc]")
			c.start(common + "interfaces: [bc]\nannounce: ['" + f.lan + "']")
			via := " via " + f.network + "2"
			a.awaitRoutes(f.network+"2"+f.length, f.network+"22"+f.length+via, f.network+"3"+f.length+via, f.lan+via)

			to := &net.UDPAddr{IP: net.ParseIP(f.network + "3"), Port: 9}
			var sender, receiver *net.UDPConn
			c.Do(func() (err error) { receiver, err = net.ListenUDP("udp", to); return err })
			defer receiver.Close()
			a.Do(func() (err error) { sender, err = net.ListenUDP("udp"+f.ip, nil); return err })
			defer sender.Close()
			a.Eventually(func() error {
				_, _ = sender.WriteToUDP([]byte("x"), to)
				_ = receiver.SetReadDeadline(time.Now().Add(100 * time.Millisecond))
				_, err := receiver.Read(make([]byte, 1))
				return err
			})
		})
	}
}

func TestDeletedRouteComesBack(t *testing.T) {
	a, b := pair(t)
	a.start(quick + "interfaces: [ab]")
	b.start(quick + "interfaces: [ab]")
	a.awaitRoutes("10.0.0.2/32")
	a.Eventually(func() error {
		return a.RouteDel(&netlink.Route{Dst: hosttest.Network("10.0.0.2/32"), Scope: unix.RT_SCOPE_NOWHERE})
	})
	a.awaitRoutes("10.0.0.2/32")

	a.Must(a.LinkSetDown(a.Link("ab")))
	a.Must(a.LinkSetUp(a.Link("ab")))
	a.awaitRoutes("10.0.0.2/32")
}

func TestInterfacesComeAndGo(t *testing.T) {
	t.Parallel()
	a, b := newRouter(t), newRouter(t)
	a.start(quick + "interfaces: [absent, ab]")
	b.start(quick + "interfaces: [ab]")
	a.awaitLog("ab: waiting")
	if interfaces := a.status().Interfaces; len(interfaces) != 2 || interfaces[1].Up {
		t.Errorf("while waiting, the interfaces are %+v", interfaces)
	}
	a.Join(b.Node, "ab", "10.0.0.1", "10.0.0.2")
	a.awaitRoutes("10.0.0.2/32")

	a.Must(a.LinkSetDown(a.Link("ab")))
	b.awaitLog("ab: down")
	b.awaitRoutes()
	a.Must(a.LinkSetUp(a.Link("ab")))
	b.awaitRoutes("10.0.0.1/32")

	a.Must(a.AddrDel(a.Link("ab"), hosttest.Address("10.0.0.1")))
	a.Must(a.AddrAdd(a.Link("ab"), hosttest.Address("10.0.0.9")))
	b.awaitRoutes("10.0.0.9/32")
	a.awaitRoutes("10.0.0.2/32")

	a.Must(a.LinkDel(a.Link("ab")))
	a.Join(b.Node, "ab", "10.0.0.9", "10.0.0.2")
	a.awaitRoutes("10.0.0.2/32")
	b.awaitRoutes("10.0.0.9/32")
}

func TestWithoutMonitorNothingIsSubscribedAndLateInterfacesAreFound(t *testing.T) {
	t.Parallel()
	a, b := newRouter(t), newRouter(t)
	a.start(quick + "interfaces: [ab]\nmonitor: false")
	b.start(quick + "interfaces: [ab]")
	a.awaitLog("ab: waiting")
	a.Join(b.Node, "ab", "10.0.0.1", "10.0.0.2")
	a.awaitRoutes("10.0.0.2/32")
	a.Do(func() error {
		sockets, err := os.ReadFile("/proc/thread-self/net/netlink")
		for line := range strings.Lines(string(sockets)) {
			if groups := strings.Fields(line)[3]; groups != "Groups" && groups != "00000000" {
				t.Errorf("a subscriber: %s", line)
			}
		}
		return err
	})
}

func TestRestartAfterKillCleansUpOnlyItsOwn(t *testing.T) {
	a, b := pair(t)
	static := &netlink.Route{Dst: hosttest.Network("10.7.0.0/16"), LinkIndex: a.Link("ab").Attrs().Index, Protocol: unix.RTPROT_STATIC}
	a.Must(a.RouteAdd(static))
	config := quick + "interfaces: [ab]\nstatus_socket: status.sock"
	a.start(config)
	b.start(quick + "interfaces: [ab]\nannounce: [10.8.0.0/16]")
	a.awaitRoutes("10.0.0.2/32", "10.8.0.0/16 via 10.0.0.2")
	a.kill()
	b.stop()

	b.start(quick + "interfaces: [ab]\nannounce: [10.9.0.0/16]")
	a.start(config)
	a.awaitRoutes("10.0.0.2/32", "10.9.0.0/16 via 10.0.0.2")
	a.stop()
	a.Must(a.HasRoutes(ours))
	a.Must(a.HasRoutes(unix.RTPROT_STATIC, "10.7.0.0/16"))
	if strings.Contains(a.log(), "refused") {
		t.Error(a.log())
	}
}

func TestHostsOwnUplinkBeatsTheMeshs(t *testing.T) {
	a, b := pair(t)
	a.Join(hosttest.New(t), "wan", "10.5.0.1", "10.5.0.2")
	uplink := &netlink.Route{Dst: hosttest.Network("0.0.0.0/0"), LinkIndex: a.Link("wan").Attrs().Index, Priority: 1024}
	a.Must(a.RouteAdd(uplink))
	a.start(quick + "interfaces: [ab]")
	b.start(quick + "interfaces: [ab]\nannounce: [0.0.0.0/0]")
	leavesBy := func(name string) {
		t.Helper()
		a.Eventually(func() error {
			routes, err := a.RouteGet(net.ParseIP("198.51.100.1"))
			if err != nil || routes[0].LinkIndex != a.Link(name).Attrs().Index {
				return fmt.Errorf("not by %s: %v, %w", name, routes, err)
			}
			return a.HasRoutes(ours, "10.0.0.2/32", "0.0.0.0/0 via 10.0.0.2")
		})
	}
	leavesBy("wan")
	a.Must(a.RouteDel(uplink))
	leavesBy("ab")
}

func TestReloadAppliesAGoodFileAndSurvivesABadOne(t *testing.T) {
	a, b := pair(t)
	a.start(quick + "interfaces: [ab]")
	b.start(quick + "interfaces: [ab]\nannounce: [10.8.0.0/16]")
	a.awaitRoutes("10.0.0.2/32", "10.8.0.0/16 via 10.0.0.2")
	reload := func(r *router, config, logged string) {
		t.Helper()
		r.configure(quick + "interfaces: [ab]\n" + config)
		r.signal(syscall.SIGHUP)
		r.awaitLog(logged)
	}
	reload(b, "anounce: []", `not reloaded: holsrd.yaml:4:1: unknown key "anounce"`)
	reload(b, "route_table: 7", "needs a restart")
	a.awaitRoutes("10.0.0.2/32", "10.8.0.0/16 via 10.0.0.2")
	reload(b, "announce: [10.9.0.0/16]", "reloaded\n")
	a.awaitRoutes("10.0.0.2/32", "10.9.0.0/16 via 10.0.0.2")
	reload(a, "reject: [10.9.0.0/16]", "reloaded\n")
	a.awaitRoutes("10.0.0.2/32")
}

// speak plays the neighbour 10.0.0.2 of 10.0.0.1. It sends once, with a validity
// that outlasts the test, a HELLO and then the HNA entries.
func (r *router) speak(sequence uint16, entries ...string) {
	header := wire.Header{Type: wire.TypeHello, Vtime: wire.EncodeTime(time.Hour), Originator: netip.MustParseAddr("10.0.0.2"), TTL: 1, Seq: 2 * sequence}
	hello := wire.AppendHello(nil, 0, wire.EncodeTime(20*time.Minute), 3)
	hello = append(wire.AppendBlock(hello, wire.Code(wire.SymNeighbour, wire.SymLink), 4), 10, 0, 0, 1)
	packet := wire.AppendMessage(make([]byte, 4), header, hello)
	var hna []byte
	for _, entry := range entries {
		hna = wire.AppendAddr(hna, netip.MustParseAddr(entry))
	}
	header.Type, header.Seq = wire.TypeHNA, header.Seq+1
	packet = wire.AppendMessage(packet, header, hna)
	wire.PutPacketHeader(packet, sequence)
	r.broadcast(packet)
}

func (r *router) broadcast(packet []byte) {
	r.Do(func() error {
		conn, err := net.DialUDP("udp4", &net.UDPAddr{IP: net.IPv4(10, 0, 0, 2)}, &net.UDPAddr{IP: net.IPv4bcast, Port: 698})
		if err != nil {
			return err
		}
		defer conn.Close()
		_, err = conn.Write(packet)
		return err
	})
}

func TestBadPacketsAndRefusedRoutesHoldUpNothing(t *testing.T) {
	a, b := pair(t)
	obstacle := &netlink.Route{Dst: hosttest.Network("10.7.0.0/16"), LinkIndex: a.Link("ab").Attrs().Index, Priority: 32768}
	a.Must(a.RouteAdd(obstacle))
	a.start(quick + "interfaces: [ab]")
	a.awaitLog("running")
	b.broadcast(nil)
	b.broadcast(slices.Repeat([]byte{0xff}, 9000))
	b.speak(1, "171.159.48.121", "254.0.0.0", "10.6.0.0", "255.0.255.0", "10.7.0.0", "255.255.0.0", "10.8.0.0", "255.255.0.0")
	a.awaitRoutes("10.0.0.2/32", "10.8.0.0/16 via 10.0.0.2", "170.0.0.0/7 via 10.0.0.2")
	if malformed := a.status().Counters.Malformed; malformed < 3 {
		t.Errorf("%d malformed were counted, want two packets and an entry", malformed)
	}

	time.Sleep(1500 * time.Millisecond) // past the first retry
	a.Must(a.RouteDel(obstacle))
	a.awaitRoutes("10.0.0.2/32", "10.7.0.0/16 via 10.0.0.2", "10.8.0.0/16 via 10.0.0.2", "170.0.0.0/7 via 10.0.0.2")
	if strings.Count(a.log(), "refused a change of the route to 10.7.0.0/16: file exists") != 1 {
		t.Errorf("want one complaint:\n%s", a.log())
	}
}

func TestFailedNeighbourEndsTheLinkAtOnce(t *testing.T) {
	a, b := pair(t)
	a.start(quick + "interfaces: [ab]")
	a.awaitLog("running")
	b.speak(1)
	a.awaitRoutes("10.0.0.2/32")
	entry := netlink.Neigh{LinkIndex: a.Link("ab").Attrs().Index, IP: net.IPv4(10, 0, 0, 2), HardwareAddr: b.Link("ab").Attrs().HardwareAddr}
	for _, entry.State = range []int{unix.NUD_PERMANENT, unix.NUD_FAILED} {
		a.Must(a.NeighSet(&entry))
	}
	a.awaitRoutes()
}

func TestGoodbyeEndsTheLinkBeforeItsValidity(t *testing.T) {
	a, b := pair(t)
	a.start(quick + "interfaces: [ab]")
	a.awaitLog("running")
	b.start(quick + "interfaces: [ab]")
	a.awaitRoutes("10.0.0.2/32")

	b.configure("hello_interval: 20s\ninterfaces: [ab]")
	b.signal(syscall.SIGHUP)
	a.Eventually(func() error {
		if links := a.status().Links; len(links) != 1 || links[0].State != "symmetric" || links[0].ValidS < 40 {
			return fmt.Errorf("the links are %+v", links)
		}
		return nil
	})
	b.stop()
	b.Must(b.HasRoutes(ours))
	a.awaitRoutes()
}
