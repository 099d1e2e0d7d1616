package orchestrator_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/meshbed/meshbed/orchestrator"
	"github.com/meshbed/meshbed/topologies"
)

func pair(t *testing.T, overrides ...string) *topologies.Scenario {
	t.Helper()
	scenario, err := topologies.Load("line:2", append(overrides, "duration=1s", "warmup=0s", "routing.protocol=static")...)
	if err != nil {
		t.Fatal(err)
	}
	return scenario
}

func TestARunWithNoFolderLeavesNoFile(t *testing.T) {
	for _, backend := range []string{orchestrator.Virtual, orchestrator.Netns} {
		t.Run(backend, func(t *testing.T) {
			if backend == orchestrator.Netns && noLabs != nil {
				t.Skip(noLabs)
			}
			dir := t.TempDir()
			t.Chdir(dir)
			t.Setenv("TMPDIR", dir)
			res, err := orchestrator.Run(t.Context(), pair(t), orchestrator.Options{Backend: backend, Medium: orchestrator.Air, NoFolder: true})
			if err != nil || res.Backend != backend || res.Dir != "" || *res.Reachability != 1 {
				t.Fatalf("Run = %+v, %v", res, err)
			}
			if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
				t.Errorf("left behind: %v, %v", left, err)
			}
		})
	}
}

func TestErrorsNameOptionsAndNoFlags(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(file, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for want, options := range map[string]orchestrator.Options{
		"Options.Backend":  {Backend: "qemu"},
		"Options.Medium":   {Medium: "water"},
		"Options.Out":      {Backend: orchestrator.Virtual, Out: file},
		"Options.NoFolder": {NoFolder: true, Pcap: true},
	} {
		_, err := orchestrator.Run(t.Context(), pair(t), options)
		if err == nil || !strings.HasPrefix(err.Error(), want+": ") || strings.Contains(err.Error(), "--") {
			t.Errorf("%+v: %v; want an error about %s", options, err, want)
		}
	}
}
