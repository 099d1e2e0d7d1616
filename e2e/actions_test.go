package e2e_test

import (
	"encoding/xml"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"go.yaml.in/yaml/v3"
)

const halfTrue = `version: 1
name: 'a <b> & "c" | d'
duration: 4s
radios: {wlan: {delay: 5ms}}
nodes: {n: {count: 2, radios: [wlan]}}
links: [{between: [n1, n2]}]
routing: {protocol: static}
traffic: {f: {from: n1, to: n2, size: 64, rate: 10pps, start: 2s, stop: 3s}}
expect:
  - flows.f.ratio >= 100%
  - flows.f.delay_ms.p50 < 1
`

type junitReport struct {
	Suite struct {
		Name     string `xml:"name,attr"`
		Failures int    `xml:"failures,attr"`
		Cases    []struct {
			Name    string `xml:"name,attr"`
			Failure struct {
				Message string `xml:"message,attr"`
				Body    string `xml:",chardata"`
			} `xml:"failure"`
		} `xml:"testcase"`
	} `xml:"testsuite"`
}

type compositeAction struct {
	Inputs map[string]struct{ Default string }
	Runs   struct {
		Steps []struct {
			Run string
			Env map[string]string
		}
	}
}

// actionsJob is the part of a GitHub Actions runner that shell steps can see.
type actionsJob struct {
	workspace, temp string
}

func (j actionsJob) environment() []string {
	return append(os.Environ(), "GITHUB_ACTIONS=true", "GITHUB_WORKSPACE="+j.workspace, "RUNNER_TEMP="+j.temp,
		"GITHUB_STEP_SUMMARY="+filepath.Join(j.temp, "summary"), "GITHUB_OUTPUT="+filepath.Join(j.temp, "output"), "GITHUB_PATH="+filepath.Join(j.temp, "path"))
}

// use runs the shell steps of our composite action until one fails.
func (j actionsJob) use(with map[string]string) (ended outcome) {
	GinkgoHelper()
	dir, err := filepath.Abs("../.github/actions/run")
	Expect(err).NotTo(HaveOccurred())
	var action compositeAction
	Expect(yaml.Unmarshal([]byte(readFile(dir, "action.yml")), &action)).To(Succeed())
	for _, step := range action.Runs.Steps {
		if step.Run == "" || ended.Code != 0 {
			continue
		}
		Expect(step.Run).NotTo(ContainSubstring("${{"), "an expression in a script would let an input run as code")
		command := exec.Command("bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", step.Run)
		command.Dir, command.Env = j.workspace, append(j.environment(), "GITHUB_ACTION_PATH="+dir)
		for name, expression := range step.Env {
			input := regexp.MustCompile(`^\$\{\{ inputs\.(\w+) \}\}$`).FindStringSubmatch(expression)[1]
			value, given := with[input]
			if !given {
				value = action.Inputs[input].Default
			}
			command.Env = append(command.Env, name+"="+value)
		}
		ended = finish(start(command))
	}
	return ended
}

var _ = Describe("Continuous integration", func() {
	It("gets a JUnit test case for each expectation, with names escaped", func() {
		path := filepath.Join(tempDir(), "reports", "junit.xml")
		Expect(meshbed("run", writeFile("s.yaml", halfTrue), "--backend", "virtual", "--junit", path).Code).To(Equal(1))
		var report junitReport
		Expect(xml.Unmarshal([]byte(readFile(path)), &report)).To(Succeed())
		Expect(report.Suite.Name).To(Equal(`a <b> & "c" | d`))
		Expect(report.Suite.Failures).To(Equal(1))
		Expect(report.Suite.Cases).To(HaveExactElements(
			And(HaveField("Name", "flows.f.ratio >= 100%"), HaveField("Failure.Message", "")),
			And(HaveField("Name", "flows.f.delay_ms.p50 < 1"), HaveField("Failure.Message", "measured 5"), HaveField("Failure.Body", HavePrefix("expected flows.f.delay_ms.p50 < 1\nmeasured 5\nat line 11"))),
		))
	})

	It("gets an annotation at the line of a bad scenario", func() {
		path := writeFile("a,b.yaml", strings.Replace(halfTrue, "5ms", "5%", 1))
		command := program("meshbed", "inspect", path)
		command.Env = actionsJob{filepath.Dir(path), tempDir()}.environment()
		Expect(finish(start(command)).Stderr).To(MatchRegexp(`(?m)^::error title=Bad input,file=a%2Cb.yaml,line=4::radios.wlan.delay: "5%25"`))
	})

	It("runs a scenario with the composite action's own steps", Serial, func() {
		need("go", "bash")
		needLabs()
		backend := "netns"
		if os.Geteuid() != 0 {
			backend = "virtual" // The action would ask for sudo.
		}
		job := actionsJob{filepath.Dir(writeFile("my scenario.yaml", halfTrue)), tempDir()}
		ended := job.use(map[string]string{"source": "my scenario.yaml", "backend": backend, "artifact": `tests/grid:3x3 "a"`, "set": "seed=7\ndescription=$(touch ran)\n"})

		Expect(ended.Code).To(Equal(1), ended.Stderr)
		Expect(readFile(job.temp, "output")).To(Equal("verdict=fail\nartifact=tests-grid-3x3 -a-\n"))
		Expect(ended.Stderr).To(MatchRegexp(`(?m)^::error title=Expectation failed,file=my scenario.yaml,line=11::flows.f.delay_ms.p50 < 1: measured 5`))
		Expect(readFile(job.temp, "summary")).To(And(
			HavePrefix(`### a \<b\> \& "c" \| d: FAIL`), ContainSubstring(`| FAILED | flows.f.delay\_ms.p50 \< 1 | 5`)))
		Expect(readFile(job.workspace, "meshbed-result", "result.json")).To(ContainSubstring(`"seed": 7`))
		Expect(filepath.Join(job.workspace, "meshbed-result", "junit.xml")).To(BeARegularFile())
		Expect(filepath.Join(job.workspace, "ran")).NotTo(BeAnExistingFile())
	})
})
