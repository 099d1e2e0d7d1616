package daemon_test

import (
	"fmt"
	"log"
	"net/netip"
	"time"

	"github.com/meshbed/meshbed/daemon"
)

// Three Routers stand in a line, so the first reaches the last through the
// middle one. The caller keeps the clock and carries the packets.
func ExampleRouter() {
	var addresses []netip.Addr
	var routers []*daemon.Router
	for i := range byte(3) {
		address := netip.AddrFrom4([4]byte{10, 0, 0, i + 1})
		router, err := daemon.NewRouter(daemon.Config{
			Interfaces: []daemon.Interface{{Name: "wlan0", Address: address}},
			Options:    daemon.DefaultOptions(),
			Seed:       uint64(i),
		}, 0)
		if err != nil {
			log.Fatal(err)
		}
		addresses, routers = append(addresses, address), append(routers, router)
	}

	inRange := [][]int{0: {1}, 1: {0, 2}, 2: {1}}
	for now := time.Duration(0); now < 20*time.Second; {
		for i, router := range routers {
			for _, packet := range router.Advance(now).Packets {
				for _, j := range inRange[i] {
					routers[j].Receive(now, 0, addresses[i], packet.Data)
				}
			}
		}
		now = min(routers[0].Deadline(), routers[1].Deadline(), routers[2].Deadline())
	}

	for _, route := range routers[0].Routes() {
		fmt.Println(route.Prefix, "via", route.NextHop, "hops", route.Hops)
	}
	// Output:
	// 10.0.0.2/32 via 10.0.0.2 hops 1
	// 10.0.0.3/32 via 10.0.0.2 hops 2
}
