package docker

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestHostFilesAreMountedOnceAndOnlyTheScenarioIsWritable(t *testing.T) {
	scenario, tools := t.TempDir(), t.TempDir()
	if err := os.Mkdir(filepath.Join(scenario, "bin"), 0o755); err != nil {
		t.Fatal(err)
	}
	path := strings.Join([]string{"/", "/usr/bin", tools, tools, tools + "/absent", scenario + "/bin"}, ":")
	count := map[string]int{}
	for _, m := range hostFiles(path, scenario) {
		count[m.Target]++
		if m.ReadOnly == (m.Target == scenario) || m.Source != m.Target {
			t.Errorf("mount %+v", m)
		}
	}
	for target, want := range map[string]int{"/usr": 1, tools: 1, scenario: 1, "/": 0, "/usr/bin": 0, tools + "/absent": 0, scenario + "/bin": 0} {
		if count[target] != want {
			t.Errorf("%s is mounted %d times, want %d", target, count[target], want)
		}
	}
}

func TestAScenarioFolderNeverHidesWhatMakesANode(t *testing.T) {
	for _, dir := range []string{"/", "/etc", "/run", "/no/such/folder"} {
		for _, m := range hostFiles("", dir) {
			if m.Target == dir {
				t.Errorf("%s is mounted", dir)
			}
		}
	}
}
