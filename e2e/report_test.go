package e2e_test

import (
	"encoding/csv"
	"encoding/xml"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// handover has a head that fails, and a walker that starts beside it and ends beside the other.
const handover = `version: 1
name: handover
duration: 50s
warmup: 15s
radios:
  handheld: {level: 1, range: 250m, delay: 2ms}
  trunk: {level: 2}
nodes:
  camp: {radios: [handheld], position: [0, 0]}
  near: {radios: [handheld, trunk], position: [200, 100]}
  relay: {radios: [handheld], position: [100, -200]}
  far: {radios: [handheld, trunk], position: [300, -300]}
  walker: {radios: [handheld], mobility: {model: waypoints, points: [[0s, 400, 200], [20s, 400, 200], [40s, 500, -350]]}}
  base: {radios: [trunk]}
links:
  - {between: [near, base], radio: trunk}
  - {between: [far, base], radio: trunk}
traffic:
  voice: {from: camp, to: base, size: 64, rate: 10pps}
events:
  - {at: 25s, node: near, do: down}
expect:
  - loops == 0
  - flows.voice.ratio == 100%
`

const (
	markup  = "<script>alert(1)</script>"
	formula = "=1+1"
)

// hostileNames has markup and a formula wherever a user can put a name.
const hostileNames = `version: 1
name: "` + formula + `"
duration: 20s
radios: {wlan: {}}
nodes: {"` + markup + `": {radios: [wlan]}, "` + formula + `": {radios: [wlan]}}
links: [{between: ["` + markup + `", "` + formula + `"]}]
traffic: {"` + markup + `": {from: "` + formula + `", to: "` + markup + `", size: 64, rate: 5pps}}
events: [{at: 12s, node: "` + markup + `", do: down}]
`

var _ = Describe("The report in a browser", Label("browser"), Ordered, ContinueOnFailure, func() {
	var (
		b   *browser
		dir string
	)
	BeforeAll(func() {
		b = startBrowser()
		dir = run(writeFile("handover.yaml", handover), "--backend", "virtual").Dir
	})
	AfterEach(func() { b.expectQuiet() })

	It("opens with the verdict and the measured values", func() {
		b.open(dir, 1280)
		Expect(b.text("section")).To(HavePrefix("Fail 1 of 2 expectations failed."))
		Expect(b.rows("#verdict")).To(HaveExactElements(
			HaveExactElements("flows.voice.ratio == 100%", MatchRegexp(`^\d\d\.\d+%$`), "failed"),
			HaveExactElements("loops == 0", "0", "held"),
		))
	})

	It("plays, with nodes that move, and pauses", func() {
		b.open(dir, 1280)
		b.slide(21 * time.Second)
		walker := func() []float64 { return evaluate[[]float64](b, `player.painted.at(4)`) }
		before, picture := walker(), evaluate[string](b, `byId('map').toDataURL()`)
		b.click("#play")
		Eventually(func() string { return b.text("#clock") }).WithTimeout(time.Minute).ShouldNot(Equal("21.0 s"))
		b.click("#play")
		paused := b.text("#clock")
		Consistently(func() string { return b.text("#clock") }).WithTimeout(500 * time.Millisecond).Should(Equal(paused))
		Expect(walker()[1]).To(BeNumerically(">", before[1]), "the walker goes south")
		Expect(evaluate[string](b, `byId('map').toDataURL()`)).NotTo(Equal(picture), "the map is drawn again")
	})

	It("shows the path, and a clicked node's head, neighbours and routes, as they were at the slider's time", func() {
		b.open(dir, 1280)
		b.slide(20 * time.Second)
		Expect(b.text("#path p")).To(Equal("camp → near → base"))
		b.clickNode("camp")
		Expect(b.text("#node-name")).To(Equal("camp"))
		Expect(b.text("#node-facts dl")).To(HaveSuffix("Head on level 1\nnear"))
		Expect(b.rows("#neighbours")).To(ConsistOf([]string{"near", "handheld", "0%"}, []string{"relay", "handheld", "0%"}))
		Expect(b.rows("#routes")).To(ContainElement(HaveExactElements("default", "near", "1")))

		b.slide(25 * time.Second)
		Expect(b.text("#path p")).To(Equal("camp, and no further toward base"))

		b.do(chromedp.Focus(chromedp.CSS("#time")), chromedp.KeyEvent(kb.End))
		Expect(b.text("#clock")).To(Equal("50.0 s"))
		Expect(b.text("#path p")).To(Equal("camp → relay → far → base"))
		Expect(b.text("#node-facts dl")).To(HaveSuffix("Head on level 1\nfar"))
		Expect(b.rows("#neighbours")).To(ConsistOf([][]string{{"relay", "handheld", "0%"}}))
		Expect(b.rows("#routes")).To(ContainElement(HaveExactElements("default", "relay", "2")))
	})

	It("says when, where and why a flow lost packets, and goes there", func() {
		b.open(dir, 1280)
		Expect(b.rows("#losses")[0]).To(HaveExactElements(HavePrefix("25."), "", "camp", HavePrefix("out of range"), Not(BeEmpty())))
		b.click("#losses button")
		Expect(b.text("#clock")).To(HavePrefix("25."))
		Expect(b.text("#node-name")).To(Equal("camp"))
	})

	It("draws the charts with the events marked, and fits a phone", func() {
		b.open(dir, 360)
		for _, name := range []string{"reachability", "delivery", "delay", "control"} {
			Expect(evaluate[string](b, `document.querySelector('#chart-`+name+` .plot .curve').getAttribute('d')`)).To(ContainSubstring("L"))
			Expect(evaluate[string](b, `document.querySelector('#chart-`+name+` .plot title').textContent`)).To(Equal("near down"))
		}
		Expect(strings.Fields(b.text("#chart-control .legend"))).To(ContainElements("HELLO", "CIA", "HTC"))
		Expect(evaluate[int](b, `document.documentElement.scrollWidth`)).To(BeNumerically("<=", 360))
	})

	It("keeps names that look like markup or formulas as text", func() {
		file := writeFile("names.yaml", hostileNames)
		first := run(file, "--backend", "virtual")
		b.open(first.Dir, 1280)
		b.clickNode(markup)
		Expect(b.text("h1")).To(Equal(formula))
		Expect(b.text("#node-name")).To(Equal(markup))
		Expect(b.rows("#neighbours")).To(ConsistOf(HaveExactElements(formula, "wlan", "0%")))
		Expect(b.text("#losses summary")).To(HavePrefix(markup))
		Expect(evaluate[int](b, `document.scripts.length`)).To(Equal(3), "the figures, the timeline and our script")
		Expect(svgTexts(first.Dir, "delivery")).To(ContainElement(HavePrefix("<script>alert(1)")))

		out := filepath.Join(tempDir(), "both")
		second := run(file, "--backend", "virtual", "--set", "name="+markup)
		Expect(meshbed("report", first.Dir, second.Dir, "--out", out).Code).To(BeZero())
		b.open(out, 1280)
		Expect(b.rows("section")[1][0]).To(Equal(markup))
		Expect(svgTexts(out, "delivery")).To(ContainElements(markup, formula))
		Expect(chartRows(out, "delivery")[1:]).To(HaveExactElements(ContainElement("'"+formula), ContainElement(markup)))
	})

	It("holds every route of a thousand nodes in under 10 MB", func() {
		big := pass("random:1000", "--backend", "virtual", "--duration", "10s", "--set", "routing.protocol=static")
		Expect(len(readFile(big.Dir, "report.html"))).To(BeNumerically("<", 10_000_000))
		b.open(big.Dir, 1280)
		b.do(chromedp.SendKeys(chromedp.CSS("#find"), "n777"))
		Expect(b.text("#routes-title")).To(Equal("Routes (999)"))
		b.do(chromedp.SendKeys(chromedp.CSS("#route-filter"), "n1000"))
		Expect(b.rows("#routes")).To(ConsistOf(ContainElement("n1000")))
		Expect(evaluate[int](b, `document.querySelectorAll('*').length`)).To(BeNumerically("<", 3000), "the page does not grow with the network")
	})
})

// svgTexts returns the labels of a saved chart.
func svgTexts(dir, name string) []string {
	GinkgoHelper()
	var chart struct {
		Texts []string `xml:"text"`
	}
	Expect(xml.Unmarshal([]byte(readFile(dir, "charts", name+".svg")), &chart)).To(Succeed())
	return chart.Texts
}

// chartRows returns the numbers of a saved chart.
func chartRows(dir, name string) [][]string {
	GinkgoHelper()
	rows, err := csv.NewReader(strings.NewReader(readFile(dir, "charts", name+".csv"))).ReadAll()
	Expect(err).NotTo(HaveOccurred())
	return rows
}

var _ = Describe("meshbed report", func() {
	It("writes a run's page again, the same as before", func() {
		dir := pass("ring:5", "--backend", "virtual").Dir
		before := readFile(dir, "report.html")
		Expect(os.Remove(filepath.Join(dir, "report.html"))).To(Succeed())
		Expect(meshbed("report", dir)).To(Equal(outcome{Stdout: filepath.Join(dir, "report.html") + "\n"}))
		Expect(readFile(dir, "report.html")).To(Equal(before))
		Expect(readFile(dir, "charts", "delay.pdf")).To(HavePrefix("%PDF-"))
	})

	It("gives means with intervals over the seeds of each setting", func() {
		out := filepath.Join(tempDir(), "compared")
		args := []string{"report", "--out", out}
		for _, interval := range []string{"1s", "2s"} {
			for _, seed := range []string{"1", "2"} {
				args = append(args, pass("ring:5", "--backend", "virtual", "--seed", seed, "--set", "routing.hello_interval="+interval).Dir)
			}
		}
		Expect(meshbed(args...).Code).To(BeZero())
		number := MatchRegexp(`^-?[\d.]+$`)
		Expect(chartRows(out, "control")).To(HaveExactElements(
			ContainElement("routing.hello_interval (s)"),
			HaveExactElements("", "1", number, number, number),
			HaveExactElements("", "2", number, number, number),
		))
		again := meshbed(args...)
		Expect(again.Code).To(Equal(2))
		Expect(again.Stderr).To(ContainSubstring("never overwritten"))
	})

	It("names a folder that holds no result", func() {
		dir := tempDir()
		ended := meshbed("report", dir)
		Expect(ended.Code).To(Equal(2))
		Expect(ended.Stderr).To(HavePrefix(dir + ": it has no result.json"))
	})
})
