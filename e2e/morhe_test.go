package e2e_test

import (
	"fmt"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// roaming moves a node from the far end of one cluster to that of another, while it
// is called and calls back. Only the two backbone nodes know of MORHE.
const roaming = `version: 1
duration: 44s
warmup: 14s
radios: {wlan: {}, backbone: {level: 2}}
routing: {protocol: olsr, metric: %s, hello_interval: 500ms, tc_interval: 1s}
nodes:
  west:   {radios: [wlan, backbone], addresses: {wlan: 192.168.0.253}, subnet: 192.168.0.0/24, routing: {protocol: morhe}}
  east:   {radios: [wlan, backbone], addresses: {wlan: 192.168.1.253}, subnet: 192.168.1.0/24, routing: {protocol: morhe}}
  caller: {radios: [wlan], addresses: {wlan: 192.168.0.1}}
  host:   {radios: [wlan], addresses: {wlan: 192.168.1.1}}
  roamer: {radios: [wlan], addresses: {wlan: 192.168.0.2}, routing: {protocol: %s}}
links:
  - {between: [west, east], radio: backbone}
  - {between: [west, caller]}
  - {between: [east, host]}
  - {between: [roamer, caller]}
  - {between: [roamer, host]}
traffic:
  call:   {from: caller, to: roamer, rate: 10pps}
  before: {from: host, to: roamer, rate: 10pps, stop: 17s}
  after:  {from: caller, to: roamer, rate: 10pps, start: 38s}
  back:   {from: roamer, to: caller, rate: 10pps, start: 38s}
events:
  - {at: 0s, link: [roamer, host], do: down}
  - {at: 18s, link: [roamer, caller], do: down}
  - {at: 18s, link: [roamer, host], do: up}
expect:
  - reachability == 1
  - flows.before.ratio == 1
  - flows.after.ratio == 1
  - flows.back.ratio == 1
  - flows.call.path == [caller, west, east, host, roamer]
`

var _ = Describe("MORHE", func() {
	It("lets a node on plain OLSR roam between clusters during a flow", func() {
		result := pass(writeFile("roaming.yaml", fmt.Sprintf(roaming, "hops", "olsr")), "--backend", "virtual")
		Expect(result.Flows["call"].Ratio).To(HaveValue(And(BeNumerically(">", 0.8), BeNumerically("<", 1))))
	})

	It("lets the real olsrd roam between clusters", func() {
		need("olsrd")
		needLabs()
		pass(writeFile("roaming.yaml", fmt.Sprintf(roaming, "etx", "olsrd")))
	})

	DescribeTable("reaches every visitor in the paper's scenario",
		func(flags ...string) {
			result := pass("morhe-paper", append([]string{"--backend", "virtual"}, flags...)...)
			Expect(result.Reachability).To(HaveValue(BeNumerically("==", 1)))
			Expect(result.Delivery.Ratio).To(HaveValue(BeNumerically(">", 0.99)))
			Expect(result.Control.ByType).NotTo(HaveKey("MID"))
		},
		Entry("with all nodes away", "--set", "params.visiting=100%"),
		Entry("on IPv6", "--set", "ip=6"),
	)
})
