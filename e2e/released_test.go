package e2e_test

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/meshbed/meshbed/e2e/internal/surface"
	"github.com/meshbed/meshbed/orchestrator"
)

// releases holds a folder for each release, with its listings and with files that it wrote. None is ever edited.
const releases = "testdata/released"

// listings gives today's listing for each file of a release, given what that file holds.
var listings = map[string]func(earlier []string) ([]string, error){
	"api.txt": func(earlier []string) ([]string, error) {
		need("go")
		return surface.API("..", earlier)
	},
	"commands.txt": func([]string) ([]string, error) {
		return surface.Commands(func(command ...string) string { return meshbed(append(command, "--help")...).Stdout }), nil
	},
	"schema.txt": func([]string) ([]string, error) { return surface.Schema([]byte(meshbed("schema").Stdout)) },
}

func describeListings(release string) {
	for _, name := range slices.Sorted(maps.Keys(listings)) {
		It("still has every line of "+name, func() {
			path := filepath.Join(releases, release, name)
			if _, err := os.Stat(path); err != nil && os.Getenv("MESHBED_RELEASE") == release {
				lines, err := listings[name](nil)
				Expect(err).NotTo(HaveOccurred())
				Expect(os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o644)).To(Succeed())
			}
			promised := strings.Split(strings.TrimSpace(readFile(path)), "\n")
			Expect(len(promised)).To(BeNumerically(">", 100))
			today, err := listings[name](promised)
			Expect(err).NotTo(HaveOccurred())
			broken := slices.DeleteFunc(promised, func(line string) bool { return slices.Contains(today, line) })
			Expect(strings.Join(broken, "\n")).To(BeEmpty())
		})
	}
}

func describeStoredFiles(release string) {
	var dir, stored string
	BeforeEach(func() {
		dir = tempDir()
		Expect(os.CopyFS(dir, os.DirFS(filepath.Join(releases, release)))).To(Succeed())
		stored = filepath.Join(dir, "result")
	})

	It("reads every value of its result, and draws its report", func() {
		result, err := orchestrator.ReadResult(stored)
		Expect(err).NotTo(HaveOccurred())
		var again bytes.Buffer
		Expect(result.Encode(&again)).To(Succeed())
		read := surface.Leaves(again.Bytes())
		for path, value := range surface.Leaves([]byte(readFile(stored, "result.json"))) {
			Expect(read).To(HaveKeyWithValue(path, value))
		}
		Expect(meshbed("report", stored).Code).To(BeZero())
		Expect(readFile(stored, "report.html")).To(And(ContainSubstring("link a–b down"), ContainSubstring(`id="map"`)))
	})

	DescribeTable("runs its result folder again, to a result with the same fields", func(backend string) {
		if backend != "virtual" {
			needLabs()
		}
		fields := surface.Leaves([]byte(readFile(pass(stored, "--backend", backend).Dir, "result.json")))
		for path := range surface.Leaves([]byte(readFile(stored, "result.json"))) {
			Expect(fields).To(HaveKey(path))
		}
	}, Entry(nil, "virtual"), Entry(nil, "netns"))

	It("takes its result folder as a topology", func() {
		result := pass(writeFile("again.yaml", fmt.Sprintf("version: 1\ntopology: {source: %q}\n", stored)), "--backend", "virtual")
		Expect(result.Size).To(Equal(orchestrator.Size{Nodes: 4, Links: 4}))
	})

	It("resumes its half-done sweep, and keeps the runs and the columns that it had", func() {
		sweep := filepath.Join(dir, "sweep")
		runs, means, first := readTable(sweep, "runs.csv"), readTable(sweep, "means.csv"), readFile(sweep, "runs/1-seed1/result.json")
		ended := meshbed("sweep", filepath.Join(dir, "square.yaml"), "--backend", "virtual", "--vary", "params.delay=2ms,20ms", "--seeds", "2", "--out", sweep, "--resume")
		Expect(ended.Code).To(BeZero(), ended.Stderr)
		Expect(ended.Stderr).To(ContainSubstring("2 to go"))
		Expect(readFile(sweep, "runs/1-seed1/result.json")).To(Equal(first))
		resumed := readTable(sweep, "runs.csv")
		Expect(resumed).To(HaveLen(4))
		for column, value := range runs[0] {
			Expect(resumed[0]).To(HaveKeyWithValue(column, value))
		}
		Expect(slices.Collect(maps.Keys(readTable(sweep, "means.csv")[0]))).To(ContainElements(slices.Collect(maps.Keys(means[0]))))
	})

	It("routes with its holsrd files", func() {
		needLabs()
		pass(stored, "--set", "dir="+stored, "--set",
			`routing={protocol: command, control_port: 698, command: "exec holsrd --config $MESHBED_SCENARIO_DIR/nodes/$MESHBED_NODE/holsrd.yaml"}`)
	})

	It("serves its status pages from a holsrd file with every key", func() {
		needLabs()
		need("busybox")
		result := pass(writeFile("router.yaml", `version: 1
duration: 3s
radios: {wlan: {}, trunk: {level: 2}}
nodes:
  a: {radios: [wlan, trunk], routing: {protocol: command, control_port: 698, command: "exec holsrd --config `+dir+`/router.yaml"}}
events:
  - at: 2s
    node: a
    name: pages
    run: holsrd status && holsrd status --json && for page in "" status summary netjson netjson/graph netjson/routes metrics; do busybox wget -qO- http://127.0.0.1:9698/$page || exit; done
`))
		Expect(result.Commands["pages"].Output).To(And(ContainSubstring("10.2.0.1"), ContainSubstring("NetworkGraph"), ContainSubstring("holsrd_")))
	})
}

var _ = Describe("A release", func() {
	folders, err := os.ReadDir(releases)
	if err != nil {
		panic(err)
	}
	for _, folder := range folders {
		Describe(folder.Name(), func() {
			describeListings(folder.Name())
			describeStoredFiles(folder.Name())
		})
	}
})
