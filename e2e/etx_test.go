package e2e_test

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

var _ = Describe("ETX", func() {
	It("delivers clearly more than hop count on Leipzig's recorded link quality", Label("slow"), func() {
		leipzig := corpus("meshnet-lab/freifunk-leipzig.scrubbed.json")
		delivered := func(metric string) float64 {
			return *pass(leipzig, "--backend", "virtual", "--duration", "70s", "--set", "warmup=45s", "--set", "topology.quality=true",
				"--set", "traffic={load: {pairs: 200}}", "--set", "routing.metric="+metric).Delivery.Ratio
		}
		Expect(delivered("etx")).To(BeNumerically(">", delivered("hops")+0.05))
	})
})
