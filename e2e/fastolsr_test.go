package e2e_test

import (
	"slices"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// parkingCar passes five cells in 1 s each, and parks in the sixth.
const parkingCar = `version: 1
ip: 6
duration: 16s
warmup: 12s
radios: {wlan: {range: 50m}}
routing: {protocol: fast-olsr, hello_interval: 200ms, tc_interval: 500ms, fast-olsr: {interval: 50ms}}
nodes:
  car: {radios: [wlan], mobility: {model: waypoints, points: [[2s, 0, 0], [7s, 500, 0]]}}
  centre: {radios: [wlan], position: [250, 500]}
  m1: {radios: [wlan], position: [0, 0]}
  m2: {radios: [wlan], position: [100, 0]}
  m3: {radios: [wlan], position: [200, 0]}
  m4: {radios: [wlan], position: [300, 0]}
  m5: {radios: [wlan], position: [400, 0]}
  m6: {radios: [wlan], position: [500, 0]}
links:
  - {between: [centre, m1]}
  - {between: [centre, m2]}
  - {between: [centre, m3]}
  - {between: [centre, m4]}
  - {between: [centre, m5]}
  - {between: [centre, m6]}
traffic: {stream: {from: centre, to: car, rate: 20pps}}
expect:
  - control.by_type.FAST_HELLO.messages == 0
  - delivery.ratio == 1
  - flows.stream.path == [centre, m6, car]
`

var _ = Describe("Fast-OLSR", func() {
	It("loses as little on netns as in virtual time, over a lap of the ring at 90 km/h", Serial, func() {
		needLabs()
		lap := []string{"--set", "warmup=4s", "--duration", "32s"}
		modelled := pass("fast-olsr-paper", slices.Concat(lap, []string{"--backend", "virtual"})...)
		emulated := pass("fast-olsr-paper", lap...)
		Expect(*emulated.Delivery.Ratio).To(BeNumerically("~", *modelled.Delivery.Ratio, 0.03))
		Expect(*emulated.Delivery.Ratio).To(BeNumerically(">", 1-0.106), "the paper's loss")
	})

	DescribeTable("enters fast mode on the move, in that node alone, and falls silent once it parks",
		func(backend string) {
			if backend != "virtual" {
				needLabs()
			}
			result := pass(writeFile("parking.yaml", parkingCar), "--backend", backend)
			for name := range result.Nodes {
				entries := MatchRegexp(`"entries":\s*0`)
				if name == "car" {
					entries = MatchRegexp(`"entries":\s*1`)
				}
				Expect(readFile(result.Dir, "nodes", name, "status.json")).To(entries, name)
			}
		},
		Entry("in virtual time", "virtual"),
		Entry("on netns", "netns"),
	)
})
