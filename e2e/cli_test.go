package e2e_test

import (
	"os"
	"path/filepath"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/meshbed/meshbed/orchestrator"
)

const threeInARow = `version: 1
duration: 30s
radios: {wlan: {range: 100m, delay: 5ms}}
nodes:
  a: {radios: [wlan], position: [0, 0]}
  b: {radios: [wlan], position: [80, 0]}
  c: {radios: [wlan], mobility: {model: waypoints, points: [[0s, 160, 0], [60s, 160, 0], [70s, 60, 0]]}}
traffic:
  hello: {from: a, to: c, size: 64, rate: 10pps}
`

type inspection struct {
	Size  struct{ Nodes, Links int }
	Nodes map[string]struct {
		Position  []float64
		Addresses map[string]string
	}
	Links []struct{ Between [2]string }
}

var _ = Describe("The command line", func() {
	DescribeTable("refuses bad input with exit code 2, its place and its cause, and creates nothing",
		func(scenario string, flags []string, message string) {
			command := program("meshbed", append([]string{"run", writeFile("bad.yaml", scenario)}, flags...)...)
			ended := finish(start(command))
			Expect(ended.Code).To(Equal(2))
			Expect(ended.Stderr).To(MatchRegexp(message))
			Expect(ended.Stdout).To(BeEmpty())
			Expect(os.ReadDir(command.Dir)).To(BeEmpty())
		},
		Entry("a time with no unit", strings.Replace(threeInARow, "5ms", "5", 1), nil, `bad.yaml:3:\d+: radios.wlan.delay: "5" has no unit`),
		Entry("an unknown key", threeInARow+"durration: 1s\n", nil, `bad.yaml:10:1: .*did you mean "duration"`),
		Entry("a result path that cannot exist", threeInARow+"expect: [flows.helo.ratio == 1]\n", nil, `bad.yaml:10:\d+: .*did you mean "hello"`),
		Entry("a bad override", threeInARow, []string{"--set", "radios.wlan.loss=lots"}, `--set radios.wlan.loss=lots: `),
		Entry("an unknown flag", threeInARow, []string{"--fast"}, `unknown flag: --fast`),
		Entry("an unknown back end", threeInARow, []string{"--backend", "cloud"}, `netns, docker, virtual`),
		Entry("a command in virtual time", threeInARow+"events: [{at: 1s, node: a, run: date}]\n", []string{"--backend", "virtual"}, `bad.yaml:10:\d+: .*--backend netns`),
	)

	It("exits 1 for a false expectation, and shows the measured value", func() {
		ended := meshbed("run", writeFile("s.yaml", threeInARow+"expect: [flows.hello.delay_ms.p50 < 9, loops == 0]\n"), "--backend", "virtual")
		Expect(ended.Code).To(Equal(1))
		Expect(ended.Stdout).To(MatchRegexp(`FAILED +flows.hello.delay_ms.p50 < 9 +measured 10\n`))
		Expect(ended.Stdout).To(ContainSubstring("FAIL: 1 of 2 expectations failed"))
	})

	It("shows a run with no expectations as completed, not as a pass", func() {
		ended := meshbed("run", "line:3", "--backend", "virtual")
		Expect(ended.Code).To(BeZero())
		Expect(ended.Stdout).To(ContainSubstring("COMPLETED: the run had no expectations to check"))
	})

	It("prints result.json and nothing else with --format json, and fills the result folder", func() {
		out := filepath.Join(tempDir(), "new", "folder")
		ended := meshbed("run", writeFile("s.yaml", threeInARow), "--backend", "virtual", "--format", "json", "--out", out)
		Expect(ended.Stdout).To(Equal(readFile(out, "result.json")))
		Expect(decode[orchestrator.Result](ended).Flows["hello"].Path).To(Equal([]string{"a", "b", "c"}))
		Expect(readFile(out, "nodes", "a", "routes")).To(MatchRegexp(`\.3/32 via \S+\.2 dev wlan`))
		for _, name := range []string{"report.html", "scenario.yaml", "nodes/c/log", "nodes/c/status.json"} {
			Expect(filepath.Join(out, name)).To(BeARegularFile())
		}
	})

	It("never overwrites an earlier result", func() {
		earlier := pass("line:2", "--backend", "virtual")
		saved := readFile(earlier.Dir, "result.json")
		ended := meshbed("run", "line:3", "--backend", "virtual", "--out", earlier.Dir)
		Expect(ended.Code).To(Equal(2))
		Expect(ended.Stderr).To(ContainSubstring("never overwritten"))
		Expect(readFile(earlier.Dir, "result.json")).To(Equal(saved))

		dir := tempDir()
		for range 2 {
			command := program("meshbed", "run", "line:2", "--backend", "virtual", "--set", "name=../up")
			command.Dir = dir
			Expect(finish(start(command)).Code).To(BeZero())
		}
		Expect(filepath.Glob(filepath.Join(dir, "runs", "up-*", "result.json"))).To(HaveLen(2))
	})

	It("inspects positions and links at a time", func() {
		path := writeFile("s.yaml", threeInARow)
		before := decode[inspection](meshbed("inspect", path, "--format", "json", "--duration", "80s"))
		Expect(before.Size.Links).To(Equal(3))
		Expect(before.Links).To(HaveLen(2))
		Expect(before.Nodes["a"].Addresses).To(HaveKey("wlan"))

		after := decode[inspection](meshbed("inspect", path, "--format", "json", "--duration", "80s", "--at", "68s"))
		Expect(after.Nodes["c"].Position).To(Equal([]float64{80, 0}))
		Expect(after.Links).To(ContainElement(HaveField("Between", [2]string{"a", "c"})))
	})

	It("lists built-in scenarios that all load from any folder", func() {
		listed := decode[struct{ Scenarios, Generators []struct{ Name string } }](meshbed("list", "--format", "json"))
		Expect(listed.Scenarios).To(ContainElement(HaveField("Name", "rescue")))
		Expect(listed.Generators).To(ContainElement(HaveField("Name", "grid:WxH")))
		for _, scenario := range listed.Scenarios {
			ended := meshbed("inspect", scenario.Name)
			Expect(ended.Code).To(BeZero(), ended.Stderr)
		}
	})
})
