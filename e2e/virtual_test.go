package e2e_test

import (
	"fmt"
	"os"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// The scenarios on which the two back ends must agree. Timers are a quarter of
// the RFC's, so that half a minute holds enough messages for a fair mean.
const (
	twinHead = `version: 1
duration: 40s
warmup: 6s
routing: {protocol: olsr, hello_interval: 500ms, tc_interval: 1250ms}
traffic: {load: {pairs: 16, size: 128, rate: 4pps}}
`
	staticTwin = twinHead + `radios: {wlan: {rate: 11Mbit, delay: 2ms}}
topology: {source: "grid:4x4", radio: wlan}
`
	lossyTwin = twinHead + `radios: {wlan: {rate: 11Mbit, delay: 2ms, jitter: 1ms, loss: 5%}}
topology: {source: "grid:4x4", radio: wlan}
`
	mobileTwin = twinHead + `radios: {wlan: {rate: 2Mbit, range: 250m, access: csma}}
nodes:
  n:
    count: 20
    radios: [wlan]
    area: [0, 0, 700, 700]
    mobility: {model: random-waypoint, speed: [2m/s, 8m/s], pause: 0s}
`
)

var _ = Describe("Virtual time", func() {
	It("gives the same bytes outside host on any number of cores, and others for another seed", func() {
		outsideHost := func(cores, seed string) string {
			command := program("meshbed", "run", writeFile("s.yaml", mobileTwin), "--backend", "virtual", "--format", "json", "--seed", seed)
			command.Env = append(os.Environ(), "GOMAXPROCS="+cores)
			text, _, found := strings.Cut(finish(start(command)).Stdout, `"host": {`)
			Expect(found).To(BeTrue())
			return strings.Replace(text, `"seed": `+seed, "", 1)
		}
		first := outsideHost("1", "1")
		Expect(outsideHost("8", "1")).To(Equal(first))
		Expect(outsideHost("1", "2")).NotTo(Equal(first))
	})

	DescribeTable("agrees with real daemons on control bytes within 10% and on delivery within 5 points", Label("slow"),
		func(scenario string) {
			needLabs()
			path := writeFile("twin.yaml", scenario)
			simulated, emulated := pass(path, "--backend", "virtual"), pass(path, "--medium", "air")
			AddReportEntry("netns, virtual", fmt.Sprintf("control bytes %d, %d; delivery %.3f, %.3f",
				emulated.Control.Bytes, simulated.Control.Bytes, *emulated.Delivery.Ratio, *simulated.Delivery.Ratio))
			Expect(emulated.Control.Bytes).To(BeNumerically("~", simulated.Control.Bytes, simulated.Control.Bytes/10))
			Expect(*emulated.Delivery.Ratio).To(BeNumerically("~", *simulated.Delivery.Ratio, 0.05))
			Expect(emulated.Delivery.Sent).To(Equal(simulated.Delivery.Sent))
		},
		Entry("static", staticTwin),
		Entry("lossy", lossyTwin),
		Entry("mobile, with csma", mobileTwin),
	)
})
