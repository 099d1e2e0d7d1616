package host

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/daemon/internal/host/hosttest"
)

func TestMain(m *testing.M) { os.Exit(hosttest.Main(m)) }

const ours, theirs, metric = 98, unix.RTPROT_STATIC, 500

// A kernel is a real one, with a Table and a Monitor. The tests make up the time.
type kernel struct {
	*hosttest.Node
	netlink *Netlink
	monitor *Monitor
	table   *Table
	index   int
}

func newKernel(t testing.TB, ipv6 bool) *kernel {
	k := &kernel{Node: hosttest.New(t)}
	k.Join(hosttest.New(t), "a", "10.0.0.1", "10.0.0.2")
	k.index = k.Link("a").Attrs().Index
	k.Do(func() (err error) {
		if k.netlink, err = OpenNetlink(); err == nil {
			k.monitor, err = k.netlink.OpenMonitor(ipv6, ours)
		}
		return err
	})
	t.Cleanup(k.netlink.Close)
	t.Cleanup(k.monitor.Close)
	k.open(ipv6, metric)
	return k
}

func (k *kernel) open(ipv6 bool, metric uint32) {
	var err error
	k.table, err = k.netlink.OpenTable(Placement{IPv6: ipv6, Protocol: ours, Table: unix.RT_TABLE_MAIN, Metric: metric}, time.Minute)
	k.Must(err)
}

func (k *kernel) set(prefix, nextHop string) {
	k.table.Set(netip.MustParsePrefix(prefix), netip.MustParseAddr(nextHop), k.index)
}

func (k *kernel) flush(now time.Duration, want ...string) {
	k.T.Helper()
	k.Must(k.table.Flush(now))
	k.Must(k.HasRoutes(ours, want...))
}

func (k *kernel) foreign(prefix string, metric int) *netlink.Route {
	return &netlink.Route{Dst: hosttest.Network(prefix), LinkIndex: k.index, Protocol: theirs, Priority: metric}
}

func TestTableAppliesDifferences(t *testing.T) {
	for _, f := range []struct{ near, other, host, network, all string }{
		{"10.0.0.2", "10.0.0.3", "10.0.0.2/32", "10.8.0.0/16", "0.0.0.0/0"},
		{"fd00::2", "fd00::3", "fd00::2/128", "fd08::/64", "::/0"},
	} {
		k := newKernel(t, netip.MustParseAddr(f.near).Is6())
		k.set(f.host, f.near)
		k.set(f.network, f.near)
		k.set(f.all, f.near)
		k.flush(0, f.host, f.network+" via "+f.near, f.all+" via "+f.near)

		k.set(f.all, f.other)
		k.table.Set(netip.MustParsePrefix(f.network), netip.Addr{}, 0)
		k.table.Remove(netip.MustParsePrefix(f.host))
		k.flush(0, f.network+" unreachable", f.all+" via "+f.other)
		if k.Must(k.table.Verify()); len(k.table.queue) > 0 {
			t.Errorf("a table that is right needs %d repairs", len(k.table.queue))
		}

		k.table.Clear()
		k.flush(0)
	}
}

func TestThousandsOfRoutesAreInstalledAndRestored(t *testing.T) {
	k := newKernel(t, false)
	var want []string
	for i := range 3000 {
		prefix := fmt.Sprintf("10.1.%d.%d/32", i>>8, i&255)
		k.set(prefix, "10.0.0.2")
		want = append(want, prefix+" via 10.0.0.2")
	}
	k.flush(0, want...)

	k.Must(k.LinkSetDown(k.Link("a")))
	k.Must(k.table.Verify())
	if err := k.table.Flush(0); !errors.Is(err, unix.ENETDOWN) {
		t.Fatalf("with the interface down: %v", err)
	}
	k.Must(k.LinkSetUp(k.Link("a")))
	k.Must(k.table.Verify())
	k.flush(0, want...)
}

func TestRefusedRouteBacksOffAndHoldsUpNoOther(t *testing.T) {
	k := newKernel(t, false)
	obstacle := k.foreign("10.8.0.0/16", metric)
	k.Must(k.RouteAdd(obstacle))
	k.set("10.8.0.0/16", "10.0.0.2")
	k.set("10.9.0.0/16", "10.0.0.2")
	var now time.Duration
	for _, pause := range []time.Duration{1, 2, 4, 8, 16, 32, 64, 64} {
		if err := k.table.Flush(now); !errors.Is(err, unix.EEXIST) || k.table.Deadline() != now+pause*time.Second {
			t.Fatalf("at %v: %v, next try at %v", now, err, k.table.Deadline())
		}
		now = k.table.Deadline()
		k.flush(now-1, "10.9.0.0/16 via 10.0.0.2")
	}
	k.Must(k.HasRoutes(theirs, "10.8.0.0/16"))
	k.Must(k.RouteDel(obstacle))
	k.flush(now, "10.8.0.0/16 via 10.0.0.2", "10.9.0.0/16 via 10.0.0.2")
	if k.table.Deadline() != Never {
		t.Errorf("still retrying at %v", k.table.Deadline())
	}
}

func TestLeftRoutesAreAdoptedOrRemoved(t *testing.T) {
	k := newKernel(t, false)
	k.Must(k.RouteAdd(k.foreign("10.7.0.0/16", metric)))
	for _, prefix := range []string{"10.1.0.0/16", "10.2.0.0/16", "10.3.0.0/16"} {
		k.set(prefix, "10.0.0.2")
	}
	k.Must(k.table.Flush(0))

	k.open(false, metric)
	k.set("10.1.0.0/16", "10.0.0.2")
	k.set("10.2.0.0/16", "10.0.0.3")
	k.flush(time.Minute-1, "10.1.0.0/16 via 10.0.0.2", "10.2.0.0/16 via 10.0.0.3", "10.3.0.0/16 via 10.0.0.2")
	k.flush(time.Minute, "10.1.0.0/16 via 10.0.0.2", "10.2.0.0/16 via 10.0.0.3")

	k.open(false, metric+1)
	k.flush(0)
	k.Must(k.HasRoutes(theirs, "10.7.0.0/16"))
}

func TestMonitorHearsOnlyWhatConcernsUs(t *testing.T) {
	k := newKernel(t, false)
	neighbour := func(state int) func() error {
		return func() error {
			return k.NeighSet(&netlink.Neigh{LinkIndex: k.index, IP: net.IPv4(10, 0, 0, 2), HardwareAddr: net.HardwareAddr{2, 0, 0, 0, 0, 2}, State: state})
		}
	}
	own := k.foreign("10.1.0.0/16", metric)
	own.Protocol = ours
	for _, step := range []struct {
		name  string
		do    func() error
		heard bool
	}{
		{"our additions", func() error {
			k.set("10.1.0.0/16", "10.0.0.2")
			k.set("10.2.0.0/16", "10.0.0.2")
			return k.table.Flush(0)
		}, false},
		{"our replacement", func() error { k.set("10.1.0.0/16", "10.0.0.3"); return k.table.Flush(0) }, false},
		{"our removal", func() error { k.table.Remove(netip.MustParsePrefix("10.2.0.0/16")); return k.table.Flush(0) }, false},
		{"another's addition", func() error { return k.RouteAdd(k.foreign("10.7.0.0/16", 0)) }, false},
		{"another's removal", func() error { return k.RouteDel(k.foreign("10.7.0.0/16", 0)) }, false},
		{"a healthy neighbour", neighbour(unix.NUD_PERMANENT), false},
		{"a failed neighbour", neighbour(unix.NUD_FAILED), true},
		{"a removal of our route", func() error { return k.RouteDel(own) }, true},
	} {
		k.Must(step.do())
		if heard := slices.ContainsFunc(k.notices(), func(kind uint16) bool { return kind != unix.RTM_NEWLINK }); heard != step.heard {
			t.Errorf("%s: heard is %v", step.name, heard)
		}
	}
}

// notices lists the kinds of the messages that passed the Monitor's filter.
func (k *kernel) notices() (kinds []uint16) {
	for {
		data, errno := read(k.monitor.FD, k.monitor.buffer)
		if errno != 0 {
			return kinds
		}
		messages, err := syscall.ParseNetlinkMessage(data)
		k.Must(err)
		for _, m := range messages {
			kinds = append(kinds, m.Header.Type)
		}
	}
}

func FuzzNetlinkMessagesStayInBounds(f *testing.F) {
	var n Netlink
	n.addRoute(Placement{Protocol: ours, Table: 7}, destination{bits: 8}, hop{index: 1}, false)
	f.Add(n.out)
	f.Fuzz(func(t *testing.T, data []byte) {
		total := 0
		messages, _ := syscall.ParseNetlinkMessage(data)
		for _, m := range messages {
			body := m.Data
			total += int(m.Header.Len)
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
