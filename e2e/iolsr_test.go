package e2e_test

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// quietLine has intervals that grow to over 10 s. A node then joins one end, and
// later a link fails that only the link layer can tell of in time.
const quietLine = `version: 1
duration: 26s
warmup: 8s
radios: {wlan: {notify: true}}
routing: {protocol: iolsr, hello_interval: 200ms, tc_interval: 500ms}
nodes: {n: {count: 6, radios: [wlan]}, bypass: {count: 2, radios: [wlan]}, newcomer: {radios: [wlan]}}
links:
  - {between: [n1, n2]}
  - {between: [n2, n3]}
  - {between: [n3, n4]}
  - {between: [n4, n5]}
  - {between: [n5, n6]}
  - {between: [n4, bypass1]}
  - {between: [bypass1, bypass2]}
  - {between: [bypass2, n5]}
  - {between: [n1, newcomer]}
traffic:
  out:  {from: newcomer, to: n6, rate: 20pps, start: 20s}
  back: {from: n6, to: newcomer, rate: 20pps, start: 20s}
events:
  - {at: 0s, node: newcomer, do: down}
  - {at: 15.9s, expect: control.packets < 60}
  - {at: 16s, node: newcomer, do: up}
  - {at: 21s, expect: reachability == 1}
  - {at: 22s, link: [n4, n5], do: down}
expect:
  - reachability == 1
  - loops == 0
  - delivery.ratio >= 70%
  - flows.out.path == [newcomer, n1, n2, n3, n4, bypass1, bypass2, n5, n6]
`

var _ = DescribeTable("iOLSR falls quiet, takes in a newcomer, and routes around a link on the link layer's notice",
	func(backend, ip string) {
		if backend != "virtual" {
			needLabs()
		}
		result := pass(writeFile("quiet.yaml", quietLine), "--backend", backend, "--set", "ip="+ip)
		Expect(result.Events[2].RecoveryS).To(HaveValue(BeNumerically("<", 4)))
	},
	Entry("in virtual time", "virtual", "4"),
	Entry("on netns", "netns", "4"),
	Entry("on netns over IPv6", "netns", "6"),
)
