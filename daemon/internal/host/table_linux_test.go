package host

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/daemon/internal/host/hosttest"
)

func TestMain(m *testing.M) { os.Exit(hosttest.Main(m)) }

const ours, theirs, metric = 98, unix.RTPROT_STATIC, 500

// A bench is a Table and a Monitor on a real kernel. The tests make up the time.
type bench struct {
	*hosttest.Node
	netlink *Netlink
	monitor *Monitor
	table   *Table
	index   int
}

func newBench(t *testing.T, ipv6 bool) *bench {
	b := &bench{Node: hosttest.New(t)}
	b.Join(hosttest.New(t), "a", "10.0.0.1", "10.0.0.2")
	b.index = b.Link("a").Attrs().Index
	b.Do(func() (err error) {
		if b.netlink, err = OpenNetlink(); err == nil {
			b.monitor, err = b.netlink.OpenMonitor(ipv6, ours)
		}
		return err
	})
	t.Cleanup(b.netlink.Close)
	t.Cleanup(b.monitor.Close)
	b.open(ipv6, metric)
	return b
}

func (b *bench) open(ipv6 bool, metric uint32) {
	var err error
	b.table, err = b.netlink.OpenTable(Placement{IPv6: ipv6, Protocol: ours, Table: unix.RT_TABLE_MAIN, Metric: metric}, time.Minute)
	b.Must(err)
}

func (b *bench) set(prefix, nextHop string) {
	b.table.Set(netip.MustParsePrefix(prefix), netip.MustParseAddr(nextHop), b.index)
}

func (b *bench) flush(now time.Duration, want ...string) {
	b.T.Helper()
	b.Must(b.table.Flush(now))
	b.Must(b.HasRoutes(ours, want...))
}

func (b *bench) foreign(prefix string, metric int) *netlink.Route {
	return &netlink.Route{Dst: hosttest.Network(prefix), LinkIndex: b.index, Protocol: theirs, Priority: metric}
}

func TestTableAppliesDifferences(t *testing.T) {
	for _, f := range []struct{ near, other, host, network, all string }{
		{"10.0.0.2", "10.0.0.3", "10.0.0.2/32", "10.8.0.0/16", "0.0.0.0/0"},
		{"fd00::2", "fd00::3", "fd00::2/128", "fd08::/64", "::/0"},
	} {
		b := newBench(t, netip.MustParseAddr(f.near).Is6())
		b.set(f.host, f.near)
		b.set(f.network, f.near)
		b.set(f.all, f.near)
		b.flush(0, f.host, f.network+" via "+f.near, f.all+" via "+f.near)

		b.set(f.all, f.other)
		b.table.Set(netip.MustParsePrefix(f.network), netip.Addr{}, 0)
		b.table.Remove(netip.MustParsePrefix(f.host))
		b.flush(0, f.network+" unreachable", f.all+" via "+f.other)
		if b.Must(b.table.Verify()); len(b.table.queue) > 0 {
			t.Errorf("a table that is right needs %d repairs", len(b.table.queue))
		}

		b.table.Clear()
		b.flush(0)
	}
}

func TestThousandsOfRoutesAreInstalledAndRestored(t *testing.T) {
	b := newBench(t, false)
	var want []string
	for i := range 3000 {
		prefix := fmt.Sprintf("10.1.%d.%d/32", i>>8, i&255)
		b.set(prefix, "10.0.0.2")
		want = append(want, prefix+" via 10.0.0.2")
	}
	b.flush(0, want...)

	b.Must(b.LinkSetDown(b.Link("a")))
	b.Must(b.table.Verify())
	if err := b.table.Flush(0); !errors.Is(err, unix.ENETDOWN) {
		t.Fatalf("with the interface down: %v", err)
	}
	b.Must(b.LinkSetUp(b.Link("a")))
	b.Must(b.table.Verify())
	b.flush(0, want...)
}

func TestRefusedRouteBacksOffAndHoldsUpNoOther(t *testing.T) {
	b := newBench(t, false)
	obstacle := b.foreign("10.8.0.0/16", metric)
	b.Must(b.RouteAdd(obstacle))
	b.set("10.8.0.0/16", "10.0.0.2")
	b.set("10.9.0.0/16", "10.0.0.2")
	var now time.Duration
	for _, pause := range []time.Duration{1, 2, 4, 8, 16, 32, 64, 64} {
		if err := b.table.Flush(now); !errors.Is(err, unix.EEXIST) || b.table.Deadline() != now+pause*time.Second {
			t.Fatalf("at %v: %v, next try at %v", now, err, b.table.Deadline())
		}
		now = b.table.Deadline()
		b.flush(now-1, "10.9.0.0/16 via 10.0.0.2")
	}
	b.Must(b.HasRoutes(theirs, "10.8.0.0/16"))
	b.Must(b.RouteDel(obstacle))
	b.flush(now, "10.8.0.0/16 via 10.0.0.2", "10.9.0.0/16 via 10.0.0.2")
	if b.table.Deadline() != Never {
		t.Errorf("still retrying at %v", b.table.Deadline())
	}
}

func TestLeftRoutesAreAdoptedOrRemoved(t *testing.T) {
	b := newBench(t, false)
	b.Must(b.RouteAdd(b.foreign("10.7.0.0/16", metric)))
	for _, prefix := range []string{"10.1.0.0/16", "10.2.0.0/16", "10.3.0.0/16"} {
		b.set(prefix, "10.0.0.2")
	}
	b.Must(b.table.Flush(0))

	b.open(false, metric)
	b.set("10.1.0.0/16", "10.0.0.2")
	b.set("10.2.0.0/16", "10.0.0.3")
	b.flush(time.Minute-1, "10.1.0.0/16 via 10.0.0.2", "10.2.0.0/16 via 10.0.0.3", "10.3.0.0/16 via 10.0.0.2")
	b.flush(time.Minute, "10.1.0.0/16 via 10.0.0.2", "10.2.0.0/16 via 10.0.0.3")

	b.open(false, metric+1)
	b.flush(0)
	b.Must(b.HasRoutes(theirs, "10.7.0.0/16"))
}

func TestMonitorHearsOnlyWhatConcernsUs(t *testing.T) {
	b := newBench(t, false)
	neighbour := func(state int) func() error {
		return func() error {
			return b.NeighSet(&netlink.Neigh{LinkIndex: b.index, IP: net.IPv4(10, 0, 0, 2), HardwareAddr: net.HardwareAddr{2, 0, 0, 0, 0, 2}, State: state})
		}
	}
	own := b.foreign("10.1.0.0/16", metric)
	own.Protocol = ours
	for _, step := range []struct {
		name  string
		do    func() error
		heard bool
	}{
		{"our additions", func() error {
			b.set("10.1.0.0/16", "10.0.0.2")
			b.set("10.2.0.0/16", "10.0.0.2")
			return b.table.Flush(0)
		}, false},
		{"our replacement", func() error { b.set("10.1.0.0/16", "10.0.0.3"); return b.table.Flush(0) }, false},
		{"our removal", func() error { b.table.Remove(netip.MustParsePrefix("10.2.0.0/16")); return b.table.Flush(0) }, false},
		{"another's addition", func() error { return b.RouteAdd(b.foreign("10.7.0.0/16", 0)) }, false},
		{"another's removal", func() error { return b.RouteDel(b.foreign("10.7.0.0/16", 0)) }, false},
		{"a healthy neighbour", neighbour(unix.NUD_PERMANENT), false},
		{"a failed neighbour", neighbour(unix.NUD_FAILED), true},
		{"a removal of our route", func() error { return b.RouteDel(own) }, true},
	} {
		b.Must(step.do())
		if heard := slices.ContainsFunc(b.notices(), func(kind uint16) bool { return kind != unix.RTM_NEWLINK }); heard != step.heard {
			t.Errorf("%s: heard is %v", step.name, heard)
		}
	}
}

// notices lists the kinds of the messages that passed the Monitor's filter.
func (b *bench) notices() (kinds []uint16) {
	for {
		data, errno := read(b.monitor.FD, b.monitor.buffer)
		if errno != 0 {
			return kinds
		}
		for header := range messages(data) {
			kinds = append(kinds, header.Type)
		}
	}
}

func FuzzNetlinkMessagesStayInBounds(f *testing.F) {
	var n Netlink
	n.addRoute(Placement{Protocol: ours, Table: 7}, destination{bits: 8}, hop{index: 1}, false)
	f.Add(n.out)
	f.Fuzz(func(t *testing.T, data []byte) {
		total := 0
		for header, body := range messages(data) {
			total += int(header.Len)
			parseLink(body)
			parseAddress(body)
			parseNeighbour(body)
			parseRoute(body)
		}
		if total > len(data) {
			t.Errorf("%d bytes of messages in %d", total, len(data))
		}
	})
}
