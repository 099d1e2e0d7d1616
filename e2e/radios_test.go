package e2e_test

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/meshbed/meshbed/orchestrator"
)

// The hold time is 4.5 s, and the last HELLO came at most 1.5 s before the cut.
const triangleWithACut = `
version: 1
duration: 16s
warmup: 6s
radios:
  wlan: {rate: 11Mbit, access: csma}
nodes: {a: {radios: [wlan]}, b: {radios: [wlan]}, c: {radios: [wlan]}}
links:
  - {between: [a, b]}
  - {between: [a, c]}
  - {between: [c, b]}
routing: {hello_interval: 1500ms}
traffic:
  steady: {from: a, to: b, size: 64, rate: 20pps, stop: 15s}
  soon: {from: a, to: b, size: 64, rate: 20pps, start: 9s, stop: 10500ms}
  later: {from: a, to: b, size: 64, rate: 20pps, start: 14s, stop: 15s}
events:
  - {at: 8s, link: [a, b], do: down}
expect:
  - flows.later.ratio == 1
  - flows.later.hops == 2
`

const twoSenders = `
version: 1
duration: 5s
warmup: 0s
radios:
  wlan: {rate: 1Mbit, range: 250m, access: csma, queue: 5}
nodes:
  west: {radios: [wlan], position: [0, 0]}
  sink: {radios: [wlan], position: [200, 0]}
  east: {radios: [wlan], position: [400, 0]}
routing: {protocol: static}
traffic:
  fromwest: {from: west, to: sink, size: 1000, rate: 350kbit, stop: 4s}
  fromeast: {from: east, to: sink, size: 1000, rate: 300kbit, stop: 4s}
`

const bursts = `
version: 1
duration: 5s
warmup: 0s
radios:
  wlan: {burst: {probability: 5%, duration: [100ms, 100ms]}}
topology: {source: "line:2", radio: wlan}
routing: {protocol: static}
traffic:
  steady: {from: n1, to: n2, size: 64, rate: 200pps, stop: 4s}
`

var _ = DescribeTableSubtree("Radios", Label("media"), func(backend string) {
	scenario := func(text string, flags ...string) *orchestrator.Result {
		GinkgoHelper()
		if backend != "virtual" {
			needLabs()
		}
		return pass(writeFile("scenario.yaml", text), append(flags, "--backend", backend)...)
	}

	DescribeTable("with notify, move a flow off a broken link within a second", func(access string) {
		result := scenario(triangleWithACut, "--set", "radios.wlan.notify=true", "--set", "radios.wlan.access="+access)
		soon := result.Flows["soon"]
		Expect(soon.Received).To(And(Equal(soon.Sent), BeNumerically(">", 25)))
		GinkgoWriter.Printf("lost %d packets of 20 a second\n", result.Flows["steady"].Sent-result.Flows["steady"].Received)
	}, Entry(nil, "csma"), Entry(nil, "ideal"))

	It("without notify, keep a flow on a broken link for the hold time", func() {
		soon := scenario(triangleWithACut).Flows["soon"]
		Expect(soon.Received).To(BeZero())
		Expect(soon.Drops.OutOfRange).To(And(Equal(soon.Sent), BeNumerically(">", 25)))
	})

	It("lose far more between hidden senders than between senders that sense each other", func() {
		hidden := scenario(twoSenders)
		sensing := scenario(twoSenders, "--set", "radios.wlan.sense_range=450m")
		Expect(*hidden.Delivery.Ratio).To(BeNumerically("<", 0.6))
		Expect(hidden.Drops.Collision).To(BeNumerically(">", 0))
		Expect(*sensing.Delivery.Ratio).To(BeNumerically(">", 0.9))
	})

	It("count what a burst takes as its own cause", func() {
		result := scenario(bursts)
		Expect(result.Drops.Burst).To(Equal(result.Delivery.Sent - result.Delivery.Received))
		// A burst takes 20 frames, and a mean of 19 pass between two.
		Expect(*result.Delivery.Ratio).To(BeNumerically("~", 0.5, 0.3))
	})
}, Entry("on netns", "netns"), Entry("in virtual time", "virtual"))

const bulkTransfer = `
version: 1
duration: 3s
warmup: 0s
radios:
  wlan: {rate: 2Mbit}
topology: {source: "line:3", radio: wlan}
routing: {protocol: static}
traffic:
  bulk: {from: n1, to: n3, protocol: tcp, stop: 2s}
`

var _ = Describe("TCP over a medium", Label("media"), func() {
	It("fills frames to the MTU and no further, with good checksums", func() {
		needLabs()
		need("tshark")
		result := run(writeFile("scenario.yaml", bulkTransfer), "--pcap")
		Expect(tshark(result, `tcp.checksum.status == "Good" && frame.len == 1514`, "frame.number")).NotTo(BeEmpty())
		Expect(tshark(result, `tcp.checksum.status == "Bad" || frame.len > 1514`, "frame.number")).To(BeEmpty())
	})
})
