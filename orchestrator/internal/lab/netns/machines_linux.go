package netns

import (
	"os"
	"path/filepath"
	"runtime"
	"strconv"

	"github.com/meshbed/meshbed/orchestrator/internal/lab"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/daemons"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
	"github.com/meshbed/meshbed/topologies"
)

// binDir is on the PATH of every node, and holds holsrd.
const binDir = labDir + "/bin"

// machines are nodes that consist of a network namespace and a folder for /run.
// A process gets the rest of its node's view as it starts, so that a lab of
// daemons that need none is made and freed at the least cost.
type machines struct {
	plan     *topologies.Plan
	networks []nsenter.Network
	// kept lists the folders of the supervisor's /run that nodes see too.
	kept     []string
	children *process.Reaper
}

// newMachines makes the nodes of a plan. They last as long as the supervisor.
func newMachines(plan *topologies.Plan, resultDir string) (*machines, error) {
	holsrd, err := daemons.FindHolsrd()
	if err != nil {
		return nil, err
	}
	kept := underRun(append(filepath.SplitList(os.Getenv("PATH")), resultDir, plan.Dir, filepath.Dir(holsrd)))
	if err := coverRun("tmpfs", "tmpfs", 0, kept); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(binDir, 0o755); err != nil {
		return nil, err
	}
	if err := os.Symlink(holsrd, filepath.Join(binDir, "holsrd")); err != nil {
		return nil, err
	}
	if err := os.Setenv("PATH", binDir+":"+daemons.SearchPath()); err != nil {
		return nil, err
	}
	if err := nameNodes(plan); err != nil {
		return nil, err
	}
	m := &machines{plan: plan, networks: make([]nsenter.Network, len(plan.Nodes)), kept: append(kept, labDir), children: process.NewReaper()}
	return m, nsenter.Each(len(plan.Nodes), func(node int) (err error) {
		if err := os.Mkdir(m.runDir(node), 0o755); err != nil {
			return err
		}
		m.networks[node], err = nsenter.New()
		return err
	})
}

func (m *machines) Networks() []nsenter.Network { return m.networks }

// runDir is the folder that a node sees as /run.
func (m *machines) runDir(node int) string { return filepath.Join(labDir, strconv.Itoa(node)) }

func (m *machines) Start(node int, command process.Command) (process.Process, error) {
	var child process.Process
	start := func() (err error) {
		child, err = m.children.Start(command)
		return err
	}
	if command.NetworkOnly {
		err := nsenter.Do(m.networks[node], start)
		return child, err
	}
	done := make(chan error)
	go func() {
		runtime.LockOSThread() // for good: the thread ends with this goroutine
		done <- nsenter.Do(m.networks[node], func() error {
			if err := becomeNode(m.plan.Nodes[node].Hostname, m.runDir(node), m.kept); err != nil {
				return err
			}
			return start()
		})
	}()
	err := <-done
	return child, err
}

var _ lab.Machines = (*machines)(nil)
