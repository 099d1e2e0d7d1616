package e2e_test

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/meshbed/meshbed/orchestrator"
	"github.com/meshbed/meshbed/topologies"
)

// This test binary is the lab's supervisor, and every node's holsrd.
var _ = Describe("The Go API", func() {
	BeforeEach(func() { needLabs(); need("ping") })

	It("starts a lab, cuts a link, runs a command in a node and reads the result", func(ctx SpecContext) {
		scenario, err := topologies.Load("ring:5", "routing={hello_interval: 300ms, tc_interval: 500ms}")
		Expect(err).NotTo(HaveOccurred())
		lab, err := orchestrator.Start(ctx, scenario, orchestrator.Options{Out: GinkgoT().TempDir()})
		Expect(err).NotTo(HaveOccurred())
		DeferCleanup(lab.Stop)
		Expect(lab.Link(ctx, "n1", "n2", orchestrator.LinkEdit{Down: true})).To(Succeed())
		Expect(lab.WaitForRoutes(ctx)).To(Succeed())
		Expect(lab.Exec(ctx, "n1", "ping", "-c1", "n2")).To(HaveField("Output", ContainSubstring("ttl=252")))
		result, err := lab.Stop()
		Expect(err).NotTo(HaveOccurred())
		Expect(result.Reachability).To(HaveValue(BeEquivalentTo(1)))
		Expect(result.Verdict).To(Equal(orchestrator.Pass))
	}, SpecTimeout(programTimeout))
})
