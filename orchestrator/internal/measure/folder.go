package measure

import (
	"os"
	"path/filepath"

	"github.com/meshbed/meshbed/orchestrator/internal/format/whole"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// Files lists all that Save, SavePartial and Reserve may put in a folder.
func Files() []string {
	return []string{result.File + whole.Suffix, result.PartialFile + whole.Suffix, result.PartialFile, result.File}
}

// Reserve takes the disk space that Save is likely to need for the result of a plan,
// so that a run which fills the disk still has room for its figures.
func Reserve(dir string, plan *topologies.Plan) error {
	const base, perEntry, perCommand = 32 << 10, 700, 80 << 10
	size := base + perEntry*(len(plan.Nodes)+len(plan.Flows)+len(plan.Events)+len(plan.Expectations))
	commands := 0
	for _, event := range plan.Events {
		if event.Action == topologies.Run {
			commands++
		}
	}
	return os.WriteFile(filepath.Join(dir, result.File+whole.Suffix), make([]byte, size+perCommand*min(commands, 100)), 0o666)
}

// SavePartial is Save for a run that is still going on.
func SavePartial(r *result.Result, dir string) error {
	return whole.Write(filepath.Join(dir, result.PartialFile), r.Encode)
}
