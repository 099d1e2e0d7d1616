package host

import (
	"net"
	"net/netip"
	"runtime"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// BenchmarkAgainstLibrary does the daemon's work with Netlink and with the
// library's own calls, and reports what the library takes as a multiple.
func BenchmarkAgainstLibrary(b *testing.B) {
	const routes = 100
	gateway := netip.MustParseAddr("10.0.0.2")
	destination := func(i int) netip.Addr { return netip.AddrFrom4([4]byte{10, 1, 0, byte(i)}) }

	b.Run("routes", func(b *testing.B) {
		k := newKernel(b, false)
		compare(b, func() {
			for i := range routes {
				k.table.Set(netip.PrefixFrom(destination(i), 32), gateway, k.index)
			}
			k.Must(k.table.Flush(0))
			k.table.Clear()
			k.Must(k.table.Flush(0))
		}, func() {
			for _, change := range []func(*netlink.Route) error{k.RouteAdd, k.RouteDel} {
				for i := range routes {
					k.Must(change(&netlink.Route{
						Dst: netlink.NewIPNet(destination(i).AsSlice()), Gw: net.IP(gateway.AsSlice()), LinkIndex: k.index,
						Flags: unix.RTNH_F_ONLINK, Protocol: theirs, Priority: metric,
					}))
				}
			}
		})
	})

	b.Run("links", func(b *testing.B) {
		k := newKernel(b, false)
		compare(b, func() {
			_, err := k.netlink.Links(false)
			k.Must(err)
		}, func() {
			_, err := k.LinkList()
			k.Must(err)
			_, err = k.AddrList(nil, unix.AF_INET)
			k.Must(err)
		})
	})
}

func compare(b *testing.B, own, library func()) {
	var took [2]time.Duration
	var allocated [2]uint64
	var before, after runtime.MemStats
	for b.Loop() {
		for i, work := range []func(){own, library} {
			runtime.ReadMemStats(&before)
			start := time.Now()
			work()
			took[i] += time.Since(start)
			runtime.ReadMemStats(&after)
			allocated[i] += after.TotalAlloc - before.TotalAlloc
		}
	}
	b.ReportMetric(float64(took[1])/float64(took[0]), "library/own-time")
	b.ReportMetric(float64(allocated[0])/float64(b.N), "own-B/op")
	b.ReportMetric(float64(allocated[1])/float64(b.N), "library-B/op")
}
