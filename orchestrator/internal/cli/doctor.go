package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/orchestrator/internal/backend/capacity"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/daemons"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/docker"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/supervisor"
	"github.com/meshbed/meshbed/orchestrator/result"
)

func doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Show what this host can do, and the fix for what it cannot",
		Long: "Build a small lab for real, and show what this host can do and the fix for what it cannot.\n" +
			"The exit code is 3 if the default back end, netns, cannot run.",
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			findings, usable := examineLabs()
			engine, err := docker.Probe(command.Context())
			findings = slices.Insert(findings, 2, finding{"docker back end", engine, lackOf(err)})
			for _, f := range append(findings, examinePrograms()...) {
				f.print(command.OutOrStdout())
			}
			if !usable {
				return &result.HostError{Cause: "the netns back end cannot run on this host"}
			}
			return nil
		},
	}
}

// A finding says whether one thing works: how if it does, and else why not.
type finding struct {
	subject, how string
	lack         *result.HostError
}

func (f finding) print(w io.Writer) {
	const row = "%-4s%-17s%s\n"
	if f.lack == nil {
		fmt.Fprintf(w, row, "ok", f.subject, f.how)
		return
	}
	fmt.Fprintf(w, row, "no", f.subject, f.lack.Cause)
	if f.lack.Fix != "" {
		fmt.Fprintf(w, row, "", "", "fix: "+flagNames.Replace(f.lack.Fix))
	}
}

func lackOf(err error) *result.HostError {
	if lack, ok := errors.AsType[*result.HostError](err); ok || err == nil {
		return lack
	}
	return &result.HostError{Cause: strings.TrimSpace(err.Error())}
}

func examineLabs() (findings []finding, usable bool) {
	labs := finding{subject: "netns back end", how: "without root, in a user namespace"}
	if supervisor.Privileged() {
		labs.how = "as root"
	}
	can, err := supervisor.Probe()
	if labs.lack = lackOf(err); err == nil {
		labs.lack = can.Wiring
	}
	findings = []finding{{subject: "virtual back end", how: runtime.GOOS + "/" + runtime.GOARCH}, labs}
	if labs.lack != nil {
		return findings, false
	}
	host := capacity.Read()
	return append(findings,
		finding{"air medium", "every kind of radio", can.Air},
		finding{"netem medium", "the default for radios without csma, burst or notify", can.Netem},
		finding{"IPv6", "for ip: 6 and babeld", can.IPv6},
		finding{subject: "size", how: fmt.Sprintf("about %d nodes with plain OLSR (%.3g cores, %.1f GiB free, %d open files)",
			capacity.FlatNodes(host), host.Cores, float64(host.MemoryKiB)/(1<<20), host.Files)},
	), can.Air == nil || can.Netem == nil
}

func examinePrograms() []finding {
	holsrd, err := daemons.FindHolsrd()
	if self, _ := os.Executable(); holsrd == self {
		holsrd = "the built-in copy; one in " + filepath.Dir(self) + " would take less memory"
	}
	findings := []finding{{"holsrd", holsrd, lackOf(err)}}
	for _, program := range []string{"ping", "babeld", "olsrd"} {
		path, err := daemons.Find(program)
		findings = append(findings, finding{program, path, lackOf(err)})
	}
	return findings
}
