package fastolsr_test

import (
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
)

// driveRoad takes a mobile up and down a line of stations, two of which it hears
// at any time, and probes between it and the first.
func driveRoad(net *simnet.Network, kmh float64, mobileSettings ...string) (lost losses) {
	const stations, trips, probes = 8, 4, 100
	road, mobile := net.Line(stations), net.Add().Set(mobileSettings...)
	net.Chain(road[0], mobile, road[1])
	net.Run(time.Minute)
	share := 1.0 / (trips * (stations - 2) * probes)
	for trip := range trips {
		for step := range stations - 2 {
			behind, ahead := step, step+2
			if trip%2 == 1 {
				behind, ahead = stations-1-behind, stations-1-ahead
			}
			net.Cut(mobile, road[behind])
			net.Link(mobile, road[ahead])
			for range probes {
				net.Run(cellTime(kmh) / probes)
				lost.probe(net, road[0], mobile, share)
			}
		}
	}
	return lost
}

func TestAMobileOnARoadKeepsItsRoutesBothWays(t *testing.T) {
	for _, protocol := range []string{"fast-olsr", "iolsr+fast-olsr"} {
		if lost := driveRoad(simnet.New(t, 1, "protocol="+protocol), 90, always); max(lost.toMobile, lost.fromMobile) > 0.1 {
			t.Errorf("%s: lost %+v", protocol, lost)
		}
	}
}

func TestIntervalAutoMeetsItsTargetWhereCellsOverlap(t *testing.T) {
	for _, kmh := range []float64{20, 60, 120} {
		lost := driveRoad(simnet.New(t, 1, "protocol=fast-olsr"), kmh, always, "fast-olsr.interval=auto")
		if max(lost.toMobile, lost.fromMobile) > 0.1 {
			t.Errorf("%v km/h: lost %+v", kmh, lost)
		}
	}
}
