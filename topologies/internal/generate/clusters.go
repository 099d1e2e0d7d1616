package generate

import (
	"fmt"
	"math"
	"net/netip"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/mobility"
	"github.com/meshbed/meshbed/topologies/internal/units"
)

// The scenario of the MORHE paper, section 2.
const (
	clusterSide   = 200
	clusterRange  = 100
	backboneRange = 300
	// A backbone node has these two addresses of its subnet.
	clusterHost, backboneHost = 253, 254

	maxClusters = 64
)

// clusters lays squares side by side, each with its own channel and subnet and a
// backbone node in its middle. A visitor keeps its address and stands in another.
func clusters(r Request) (*Network, error) {
	count, size := r.Size[0], r.Size[1]
	if count < 2 || count > maxClusters || size > clusterHost {
		return nil, fmt.Errorf("it takes 2 to %d clusters of at most %d nodes, such as clusters:4x16", maxClusters, clusterHost)
	}
	visiting, err := Param(r, "visiting", 0, probability)
	if err != nil {
		return nil, err
	}
	var n Network
	n.Ranged = true
	for c := range count {
		n.Radios = append(n.Radios, impairments.Radio{Name: fmt.Sprint("cluster", c+1), Level: 1, Rate: 2e6, Range: clusterRange})
	}
	n.Radios = append(n.Radios, impairments.Radio{Name: "backbone", Level: 2, Rate: 2e6, Range: backboneRange})

	width := int(math.Ceil(math.Sqrt(float64(count))))
	add := func(port Port, at mobility.Point) {
		x, y := float64(port.Radio%width*clusterSide), float64(port.Radio/width*clusterSide)
		n.place([]mobility.Point{centimetres(mobility.Point{X: x + at.X, Y: y + at.Y})})
		n.Ports = append(n.Ports, port)
	}
	square := mobility.Area{Max: mobility.Point{X: clusterSide, Y: clusterSide}}
	for home := range count {
		subnet, address := clusterAddress(home, clusterHost, r.IPv6)
		add(Port{Radio: home, Address: address, Subnet: subnet}, mobility.Point{X: clusterSide / 2, Y: clusterSide / 2})
		for host := 1; host < size; host++ {
			// Each node makes all its draws, so that a higher chance only adds visitors.
			at, other, chance := square.Draw(r.Draws), int(r.Draws.Below(int64(count-1))), r.Draws.Between(0, 1)
			port := Port{Radio: home}
			if chance < visiting {
				port.Radio = (home + 1 + other) % count
			}
			_, port.Address = clusterAddress(home, host, r.IPv6)
			add(port, at)
		}
	}
	for home := range count {
		_, address := clusterAddress(home, backboneHost, r.IPv6)
		n.attach(home*size, Port{Radio: count, Address: address})
	}
	return &n, nil
}

// probability reads a percentage or, as the paper writes it, a number from 0 to 1.
func probability(text string) (float64, error) {
	if p, err := units.Number(text); err == nil && p >= 0 && p <= 1 {
		return p, nil
	}
	return units.Share(text)
}

// clusterAddress returns 192.168.CLUSTER.HOST or fd00:c0a8:0:CLUSTER::HOST, and its subnet.
func clusterAddress(cluster, host int, ipv6 bool) (netip.Prefix, netip.Addr) {
	address, bits := netip.AddrFrom4([4]byte{192, 168, byte(cluster), byte(host)}), 24
	if ipv6 {
		address, bits = netip.AddrFrom16([16]byte{0xfd, 0, 0xc0, 0xa8, 7: byte(cluster), 15: byte(host)}), 64
	}
	return netip.PrefixFrom(address, bits).Masked(), address
}
