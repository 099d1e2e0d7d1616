package e2e_test

import (
	"path/filepath"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// threeTrees is a row of three stars, whose hubs are three hops apart.
const threeTrees = `version: 1
duration: 26s
warmup: 8s
radios: {wlan: {rate: 11Mbit, delay: 1ms}}
nodes:
  hub: {count: 3, radios: [wlan]}
  a: {count: 3, radios: [wlan]}
  b: {count: 3, radios: [wlan]}
  c: {count: 3, radios: [wlan]}
links:
  - {between: [hub1, a1]}
  - {between: [hub1, a2]}
  - {between: [hub1, a3]}
  - {between: [a3, b1]}
  - {between: [hub2, b1]}
  - {between: [hub2, b2]}
  - {between: [hub2, b3]}
  - {between: [b3, c1]}
  - {between: [hub3, c1]}
  - {between: [hub3, c2]}
  - {between: [hub3, c3]}
routing: {protocol: trees, hello_interval: 400ms, tc_interval: 1s}
`

var _ = Describe("OLSR trees", func() {
	It("carries real packets across three trees, and says that nobody has an address", func() {
		needLabs()
		need("ping")
		result := pass(writeFile("trees.yaml", threeTrees+`traffic:
  across: {from: a1, to: c3, size: 64, rate: 10pps, start: 14s}
  gateway: {from: a2, to: 192.0.2.9, size: 64, rate: 10pps, start: 14s}
events:
  - {at: 20s, node: a1, name: nobody, run: "! ping -c 1 -W 2 10.1.9.9"}
expect:
  - reachability == 1
  - delivery.ratio == 1
  - flows.across.path == [a1, hub1, a3, b1, hub2, b3, c1, hub3, c3]
  - flows.gateway.hops == 6
  - nodes.a1.heads.1 == hub1
  - nodes.b3.heads.1 == hub2
  - nodes.c3.heads.1 == hub3
`), "--set", "nodes.c.announce=[192.0.2.0/24]")
		Expect(result.Commands["nobody"].Output).To(ContainSubstring("Unreachable"))
		Expect(result.Nodes["a1"].Routes).To(BeNumerically("<", result.Nodes["a3"].Routes), "only the way to a leaf holds remote routes")
	})

	It("switches into trees and out again as the network grows and shrinks", func() {
		pass("trees-threshold", "--backend", "virtual")
	})

	It("reaches every claim of its quick reproduction, and writes the figures' data", func() {
		out := tempDir()
		ended := meshbed("reproduce", "trees", "--quick", "--jobs", "1", "--format", "json", "--out", out)
		Expect(ended.Code).To(BeZero(), ended.Stderr)
		type claim struct {
			Claim, Target string
			Holds         bool
		}
		claims := decode[[]struct{ Claims []claim }](ended)[0].Claims
		Expect(claims).To(ContainElement(HaveField("Claim", "Runs that switch into trees and out")))
		Expect(claims).To(HaveEach(Or(HaveField("Target", ""), HaveField("Holds", true))))
		Expect(filepath.Join(out, "charts", "trees-control.csv")).To(BeARegularFile())
	})
})
