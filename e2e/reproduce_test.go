package e2e_test

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

type findings struct {
	Claims []struct {
		Claim, Target, Ours, Cause string
		Holds                      bool
	}
}

var _ = Describe("Reproducing a paper", Label("slow"), func() {
	DescribeTable("measures every claim, and reaches its target", func(paper string) {
		all := decode[[]findings](meshbed("reproduce", paper, "--quick", "--jobs", "1", "--format", "json"))
		Expect(all).To(HaveLen(1))
		Expect(all[0].Claims).To(ContainElement(HaveField("Holds", true)))
		for _, claim := range all[0].Claims {
			Expect(claim.Ours).NotTo(ContainSubstring("not measured"), claim.Claim)
			Expect(claim.Holds || claim.Target == "").To(BeTrue(), "%+v", claim)
		}
	}, Entry(nil, "iolsr"), Entry(nil, "fast-olsr"))

	It("lets Table II miss, and gives for a miss only what the runs show", func() {
		// With this much loss, flat OLSR has room for 20% more.
		ended := meshbed("reproduce", "holsr", "--quick", "--jobs", "1", "--set", "radios.handheld.loss=60%", "--format", "json")
		claims := decode[[]findings](ended)[0].Claims
		Expect(claims).To(ContainElement(And(HaveField("Claim", HavePrefix("Table II")), HaveField("Target", "≥ 27×"), HaveField("Holds", false))))
		Expect(claims).NotTo(ContainElement(HaveField("Cause", ContainSubstring("leaves no room"))))
	})
})
