package rig

import (
	"flag"
	"fmt"
	"slices"
	"testing"
	"time"
	"unsafe"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments"
)

func TestMain(m *testing.M) {
	flag.Parse()
	if flag.Lookup("test.bench").Value.String() != "" {
		if err := Isolate(); err != nil {
			fmt.Println("the benchmarks of air need network namespaces:", err)
			return
		}
	}
	m.Run()
}

func must(b *testing.B, err error) {
	if err != nil {
		b.Helper()
		b.Fatal(err)
	}
}

// pair returns a UDP socket in each of the first two nodes, connected to the other.
func pair(b *testing.B, nodes int) (n *network, fds [2]int) {
	n, err := newNetwork(nodes)
	must(b, err)
	s := &sockets{network: n}
	b.Cleanup(func() { s.closeAll(); n.close() })
	for node := range impairments.Port(2) {
		must(b, n.introduce(node, 1-node))
		fds[node], err = s.udp(node, firstPort)
		must(b, err)
		must(b, unix.Connect(fds[node], &unix.SockaddrInet4{Addr: address(1 - node), Port: firstPort}))
		must(b, unix.SetsockoptTimeval(fds[node], unix.SOL_SOCKET, unix.SO_RCVTIMEO, &unix.Timeval{Sec: 5}))
	}
	return n, fds
}

func joinByAir(b *testing.B, n *network, tap impairments.Tap) impairments.Medium {
	medium, err := n.open(impairments.Air, Trial{}, tap)
	must(b, err)
	b.Cleanup(func() { must(b, medium.Close()) })
	must(b, medium.SetLinks([]impairments.Link{{To: 1, Up: true}, {From: 1, Up: true}}))
	return medium
}

// BenchmarkAirThroughput floods one link, in a small and in a large network.
func BenchmarkAirThroughput(b *testing.B) {
	for _, nodes := range []int{2, 500} {
		b.Run(fmt.Sprint(nodes, "-nodes"), func(b *testing.B) {
			const window = 2048
			n, fds := pair(b, nodes)
			var tap counter
			medium := joinByAir(b, n, &tap)
			// One system call for each datagram would make the sender the limit.
			var burst [64]struct {
				header unix.Msghdr
				_      uint32
			}
			payload := unix.Iovec{Base: &make([]byte, 64)[0], Len: 64}
			for i := range burst {
				burst[i].header = unix.Msghdr{Iov: &payload, Iovlen: 1}
			}
			var sent uint64
			b.ReportAllocs()
			for b.Loop() {
				for sent > tap.delivered.Load()+window {
					time.Sleep(time.Millisecond)
				}
				count, _, errno := unix.Syscall(unix.SYS_SENDMMSG, uintptr(fds[0]), uintptr(unsafe.Pointer(&burst)), uintptr(len(burst)))
				if errno != 0 {
					b.Fatal(errno)
				}
				sent += uint64(count)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(tap.delivered.Load())/b.Elapsed().Seconds(), "frames/s")
			b.ReportMetric(float64(medium.Stats().HostDrops), "dropped")
		})
	}
}

// BenchmarkAirRoundTrip sets air beside a kernel bridge between the same nodes.
func BenchmarkAirRoundTrip(b *testing.B) {
	b.Run("bridge", func(b *testing.B) {
		n, fds := pair(b, 2)
		must(b, inside(n.hub, func() error {
			bridge := &netlink.Bridge{LinkAttrs: netlink.NewLinkAttrs()}
			bridge.Name = "bridge"
			must(b, netlink.LinkAdd(bridge))
			for _, index := range n.ifindex {
				must(b, netlink.LinkSetMaster(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: index}}, bridge))
			}
			return netlink.LinkSetUp(bridge)
		}))
		echo(b, fds)
	})
	b.Run("air", func(b *testing.B) {
		n, fds := pair(b, 2)
		joinByAir(b, n, nil)
		echo(b, fds)
	})
}

// echo times round trips, with a pause before each in which the medium falls asleep.
func echo(b *testing.B, fds [2]int) {
	time.Sleep(quiet)
	payload := make([]byte, 64)
	var trips []time.Duration
	for b.Loop() {
		time.Sleep(time.Millisecond)
		start := time.Now()
		for from := range fds {
			_, err := unix.Write(fds[from], payload)
			must(b, err)
			for err = unix.EINTR; err == unix.EINTR; {
				_, err = unix.Read(fds[1-from], payload)
			}
			must(b, err)
		}
		trips = append(trips, time.Since(start))
	}
	slices.Sort(trips)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(trips[len(trips)/2].Seconds()*1e3, "median-ms")
	b.ReportMetric(trips[len(trips)*99/100].Seconds()*1e3, "p99-ms")
}
