package e2e_test

import (
	"cmp"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/creack/pty"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

const touching = `{"version": 1, "duration": "1s", "topology": {"source": "line:2"}, "events": [{"at": "0s", "node": "n1", "run": "touch $MESHBED_SCENARIO_DIR/ran"}]}`

var _ = Describe("The user's files", func() {
	brief := []string{"--backend", "virtual", "--duration", "2s"}

	It("are never overwritten by --junit, but for an earlier report", func() {
		scenario, out := writeFile("s.yaml", halfTrue), filepath.Join(tempDir(), "out")
		earlier := pass("line:2", brief...).Dir
		for _, path := range []string{scenario, filepath.Join(earlier, "result.json"), filepath.Join(out, "result.json"), earlier} {
			ended := meshbed("run", scenario, "--backend", "virtual", "--out", out, "--junit", path)
			Expect(ended).To(And(HaveField("Code", 2), HaveField("Stderr", HavePrefix("--junit"))), path)
			Expect(out).NotTo(BeAnExistingFile())
		}
		Expect(readFile(scenario)).To(Equal(halfTrue))
		report := filepath.Join(tempDir(), "junit.xml")
		for range 2 {
			Expect(meshbed("run", scenario, "--backend", "virtual", "--junit", report).Code).To(Equal(1))
		}
	})

	DescribeTable("are never overwritten by --out", func(name string) {
		path := writeFile(name, "mine")
		ended := meshbed(append([]string{"run", writeFile("edges.csv", "source,target\na,b\n"), "--pcap", "--out", filepath.Dir(path)}, brief...)...)
		Expect(ended).To(And(HaveField("Code", 2), HaveField("Stderr", ContainSubstring("already has "+name))))
		Expect(os.ReadDir(filepath.Dir(path))).To(HaveLen(1))
		Expect(readFile(path)).To(Equal("mine"))
	}, Entry(nil, "capture.pcapng"), Entry(nil, "holsr.lua"), Entry(nil, "timeline.json"), Entry(nil, "source"), Entry(nil, "partial.json"))

	It("run no command under the name of a topology, nor with --no-commands", func() {
		disguised, honest := writeFile("edges.csv", touching), writeFile("s.yaml", touching)
		Expect(meshbed("run", disguised)).To(And(HaveField("Code", 2), HaveField("Stderr", ContainSubstring("rename it"))))
		for _, command := range []string{"run", "sweep", "up"} {
			Expect(meshbed(command, honest, "--no-commands")).To(And(HaveField("Code", 2), HaveField("Stderr", ContainSubstring("--no-commands forbids"))))
		}
		Expect([]string{filepath.Join(filepath.Dir(disguised), "ran"), filepath.Join(filepath.Dir(honest), "ran")}).NotTo(ContainElement(BeAnExistingFile()))
	})

	DescribeTable("have their commands listed first if they end in .json", func(answer string, runs bool) {
		needLabs()
		path := writeFile("mesh.json", touching)
		command := program("meshbed", "run", path)
		var said string
		if answer == "" {
			said = finish(start(command)).Stderr
		} else {
			terminal, err := pty.Start(command)
			Expect(err).NotTo(HaveOccurred())
			defer terminal.Close()
			_, err = terminal.WriteString(answer)
			Expect(err).NotTo(HaveOccurred())
			screen, _ := io.ReadAll(terminal) // ends with an error when the program does
			_ = command.Wait()
			said = string(screen)
			Expect(said).To(ContainSubstring("Run them?"))
		}
		Expect(said).To(ContainSubstring("  touch $MESHBED_SCENARIO_DIR/ran"))
		_, missing := os.Stat(filepath.Join(filepath.Dir(path), "ran"))
		Expect(missing == nil).To(Equal(runs), said)
	}, Entry("off a terminal", "", true), Entry("yes", "y\n", true), Entry("no", "\n", false))
})

var _ = Describe("A sweep's sources", func() {
	const edges = "source,target\na,b\nb,c\n"

	It("are read once, whatever is edited while it runs", func() {
		scenario := writeFile("s.yaml", "version: 1\nduration: 10h\ntopology: {source: edges.csv}\n")
		graph, out := filepath.Join(filepath.Dir(scenario), "edges.csv"), tempDir()
		Expect(os.WriteFile(graph, []byte(edges), 0o644)).To(Succeed())
		session := start(program("meshbed", "sweep", scenario, "--backend", "virtual", "--seeds", "6", "--jobs", "1", "--out", out))
		design := filepath.Join(out, "sweep.json")
		Eventually(design).Within(time.Minute).ProbeEvery(time.Millisecond).Should(BeARegularFile())
		Expect(os.WriteFile(scenario, []byte("version: 1\ntopology: {source: 'ring:9'}\n"), 0o644)).To(Succeed())
		Expect(os.Remove(graph)).To(Succeed())
		Expect(finish(session).Code).To(BeZero())
		Expect(readTable(out, "runs.csv")).To(And(HaveLen(6), HaveEach(HaveKeyWithValue("size.nodes", "3"))))
		Expect(readFile(out, "runs/1-seed6/source/edges.csv")).To(Equal(edges))
	})

	It("all belong to it, so that neither --resume nor merging takes an edited one", func() {
		first, second, before, after := writeFile("a.csv", edges), writeFile("b.csv", edges), tempDir(), tempDir()
		sweep := func(flags ...string) outcome {
			return meshbed(append([]string{"sweep", first, "--backend", "virtual", "--vary", "topology.source=" + first + "," + second}, flags...)...)
		}
		Expect(sweep("--out", before, "--shard", "1/2").Code).To(BeZero())
		Expect(os.WriteFile(second, []byte(edges+"c,d\n"), 0o644)).To(Succeed())
		Expect(sweep("--out", after, "--shard", "2/2").Code).To(BeZero())
		refused := And(HaveField("Code", 2), HaveField("Stderr", ContainSubstring("a file that it imports differs")))
		Expect(sweep("--out", before, "--resume")).To(refused)
		Expect(meshbed("report", before, after)).To(refused)
	})

	It("give their notes to its table", func() {
		out := tempDir()
		ended := meshbed("sweep", writeFile("walk.tcl", "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$node_(1) set X_ 9\n$node_(1) set Y_ 0\n"), "--backend", "virtual", "--out", out)
		Expect([]string{ended.Stdout, readFile(out, "report.html")}).To(HaveEach(ContainSubstring("nodes within 250m are linked")))
	})
})

var _ = Describe("Resuming a sweep", func() {
	sweep := func(out string, flags ...string) *exec.Cmd {
		return program("meshbed", append([]string{"sweep", "line:3", "--backend", "virtual", "--duration", "2h", "--jobs", "1", "--out", out}, flags...)...)
	}

	It("repeats an invalid run, and leaves what the user put beside it", func() {
		out := tempDir()
		Expect(finish(start(sweep(out, "--seeds", "2"))).Code).To(BeZero())
		result, notes := filepath.Join(out, "runs/1-seed2/result.json"), filepath.Join(out, "runs/1-seed2/notes.txt")
		Expect(os.WriteFile(result, []byte(strings.Replace(readFile(result), `"verdict": "pass"`, `"verdict": "invalid"`, 1)), 0o644)).To(Succeed())
		Expect(os.WriteFile(notes, []byte("mine"), 0o644)).To(Succeed())
		Expect(finish(start(sweep(out, "--seeds", "2", "--resume")))).To(And(HaveField("Code", 0), HaveField("Stderr", ContainSubstring("1 to go"))))
		Expect(readTable(out, "runs.csv")).To(HaveEach(HaveKeyWithValue("verdict", "pass")))
		Expect(readFile(notes)).To(Equal("mine"))
	})

	It("shares the runs between two that go at once", func() {
		out := tempDir()
		Expect(finish(start(sweep(out))).Code).To(BeZero())
		one, other := start(sweep(out, "--seeds", "20", "--resume")), start(sweep(out, "--seeds", "20", "--resume"))
		// A run that was done twice would have its result replaced.
		first := map[string]time.Time{}
		Eventually(func() bool {
			ended := one.ExitCode() >= 0 && other.ExitCode() >= 0
			paths, _ := filepath.Glob(filepath.Join(out, "runs/*/result.json"))
			for _, path := range paths {
				if info, err := os.Stat(path); err == nil {
					first[path] = cmp.Or(first[path], info.ModTime())
					Expect(info.ModTime()).To(BeTemporally("==", first[path]), path)
				}
			}
			return ended
		}).Within(programTimeout).Should(BeTrue())
		Expect([]outcome{finish(one), finish(other)}).To(HaveEach(And(HaveField("Code", 0), HaveField("Stdout", ContainSubstring("20 runs in")))))
	})
})
