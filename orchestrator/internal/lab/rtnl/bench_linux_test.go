package rtnl

import (
	"errors"
	"net/netip"
	"os"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
)

// BenchmarkWriteRoutes fills the table of one node of a thousand, with a Batch
// and with the library. Without root, run it under unshare -Urn.
func BenchmarkWriteRoutes(b *testing.B) {
	const routes, loopback = 1000, 1
	host := func(i int) netip.Addr { return netip.AddrFrom4([4]byte{10, 0, byte(i >> 8), byte(i)}) }
	// timed runs write on an empty table.
	timed := func(write func(nsenter.Network, *netlink.Handle) error) time.Duration {
		inside, err := nsenter.New()
		if errors.Is(err, os.ErrPermission) {
			b.Skip("missing tool: the right to make network namespaces")
		} else if err != nil {
			b.Fatal(err)
		}
		defer inside.Close()
		handle, err := netlink.NewHandleAt(inside, unix.NETLINK_ROUTE)
		if err != nil {
			b.Fatal(err)
		}
		defer handle.Close()
		if err := handle.LinkSetUp(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: loopback}}); err != nil {
			b.Fatal(err)
		}
		start := time.Now()
		err = write(inside, handle)
		took := time.Since(start)
		if written, readErr := Routes(inside, unix.AF_INET, nil); err != nil || len(written) != routes {
			b.Fatalf("%d routes, want %d: %v", len(written), routes, errors.Join(err, readErr))
		}
		return took
	}
	var batched, library time.Duration
	for b.Loop() {
		batched += timed(func(inside nsenter.Network, _ *netlink.Handle) error {
			var batch Batch
			for i := range routes {
				batch.Route(Route{Prefix: netip.PrefixFrom(host(i), 32), Index: loopback, Type: unix.RTN_UNICAST, Protocol: unix.RTPROT_BOOT})
			}
			return batch.Send(inside)
		})
		library += timed(func(_ nsenter.Network, handle *netlink.Handle) error {
			for i := range routes {
				if err := handle.RouteReplace(&netlink.Route{Dst: netlink.NewIPNet(host(i).AsSlice()), LinkIndex: loopback}); err != nil {
					return err
				}
			}
			return nil
		})
	}
	b.ReportMetric(float64(batched)/float64(b.N*routes), "batch-ns/route")
	b.ReportMetric(float64(library)/float64(b.N*routes), "library-ns/route")
	b.ReportMetric(float64(library)/float64(batched), "x-faster")
}
