package e2e_test

import (
	"fmt"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// radioOfBFails changes the paper's example so that B loses its lowest radio.
var radioOfBFails = []string{
	"--set", "duration=22s", "--set", "warmup=17s",
	"--set", "routing.hello_interval=500ms", "--set", "routing.tc_interval=1s",
	"--set", "events=[{at: 9s, expect: nodes.n4.heads.1 == B}, {at: 10s, node: B, radio: handheld, do: down}]",
	"--set", "expect=[reachability == 1, loops == 0, delivery.ratio >= 99%, nodes.n3.heads.1 == A, nodes.n4.heads.1 == C, nodes.n5.heads.1 == C]",
}

// twoGroups has a subnet for each cluster, a visitor, and a gateway with the default route.
const twoGroups = `version: 1
ip: %[1]d
duration: 14s
warmup: 9s
radios: {handheld: {}, vehicle: {level: 2}}
routing: {hello_interval: 500ms, tc_interval: 1s}
nodes:
  red:     {radios: [handheld, vehicle], addresses: {handheld: "%[2]s99"}, subnet: "%[2]s0/%[4]d"}
  blue:    {radios: [handheld, vehicle], addresses: {handheld: "%[3]s99"}, subnet: "%[3]s0/%[4]d"}
  member:  {radios: [handheld], addresses: {handheld: "%[2]s1"}}
  visitor: {radios: [handheld], addresses: {handheld: "%[2]s2"}}
  gateway: {radios: [handheld], addresses: {handheld: "%[3]s1"}, announce: ["%[5]s"]}
links:
  - {between: [member, red]}
  - {between: [red, blue], radio: vehicle}
  - {between: [blue, gateway]}
  - {between: [gateway, visitor]}
traffic:
  visit: {from: member, to: visitor}
  back:  {from: visitor, to: member}
  out:   {from: member, to: "%[6]s"}
events:
  - {at: 10s, node: member, name: nobody, run: "! ping -c 1 -W 2 %[3]s77"}
expect:
  - reachability == 1
  - delivery.ratio == 1
  - flows.visit.path == [member, red, blue, gateway, visitor]
  - flows.out.path == [member, red, blue, gateway]
`

var _ = Describe("HOLSR", func() {
	for _, backend := range []string{"virtual", "netns"} {
		Context("on "+backend, func() {
			BeforeEach(func() {
				if backend == "netns" {
					needLabs()
				}
			})

			It("routes the paper's example as the paper does", func() {
				pass("holsr-figure1", "--backend", backend)
			})

			It("moves the members of a head whose radio fails to other heads", func() {
				result := pass("holsr-figure1", append([]string{"--backend", backend}, radioOfBFails...)...)
				Expect(result.Events[1].RecoveryS).To(HaveValue(BeNumerically(">", 0)))
			})
		})
	}

	DescribeTable("reaches a visitor and a gateway across subnets, and answers for an address that nobody has",
		func(ip int, red, blue string, bits int, everything, outside string) {
			needLabs()
			need("ping")
			result := pass(writeFile("groups.yaml", fmt.Sprintf(twoGroups, ip, red, blue, bits, everything, outside)))
			Expect(result.Commands["nobody"].Output).To(MatchRegexp("(?i)unreachable"))
		},
		Entry("on IPv4", 4, "192.168.1.", "192.168.2.", 24, "0.0.0.0/0", "198.51.100.1"),
		Entry("on IPv6", 6, "fdaa:1::", "fdaa:2::", 64, "::/0", "2001:db8::1"),
	)

	It("reaches its paper's saving in packets in a quick reproduction, as MORHE does", func() {
		ended := meshbed("reproduce", "holsr", "morhe", "--quick")
		Expect(ended.Code).To(BeZero(), ended.Stderr)
		Expect(ended.Stdout).To(MatchRegexp(`Table I: packets, pause 0 s .* reached`))
		Expect(ended.Stdout).To(MatchRegexp(`Control packets received.* reached`))
		Expect(ended.Stdout).NotTo(ContainSubstring("not measured"))
	})

	It("recovers from the lost head of the demo, whatever the seed", func() {
		for seed := 1; seed <= 5; seed++ {
			result := pass("rescue", "--backend", "virtual", "--seed", fmt.Sprint(seed))
			Expect(result.Events[1].RecoveryS).To(HaveValue(BeNumerically("<", 15)), "seed %d", seed)
		}
	})
})
