package netem

import (
	"errors"
	"os"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments/internal/hub"
)

// BenchmarkRequest sends a request that costs the kernel next to nothing, in
// batches and through the library. Without root, run it under unshare -Urn.
func BenchmarkRequest(b *testing.B) {
	const requests, loopback = 1000, 1
	must := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	namespace, err := hub.NewNamespace()
	if errors.Is(err, os.ErrPermission) {
		b.Skip("missing tool: the right to make network namespaces")
	}
	must(err)
	defer namespace.Close()
	c, err := dial(int(namespace))
	must(err)
	defer c.Close()
	handle, err := netlink.NewHandleAt(namespace, unix.NETLINK_ROUTE)
	must(err)
	defer handle.Close()
	device := &netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: loopback}}

	var batched, library time.Duration
	for b.Loop() {
		start := time.Now()
		for range requests {
			c.setUp(loopback, true)
		}
		must(c.flush())
		batched += time.Since(start)

		start = time.Now()
		for range requests {
			must(handle.LinkSetUp(device))
		}
		library += time.Since(start)
	}
	b.ReportMetric(float64(batched)/float64(b.N*requests), "batch-ns/request")
	b.ReportMetric(float64(library)/float64(b.N*requests), "library-ns/request")
	b.ReportMetric(float64(library)/float64(batched), "x-faster")
}
