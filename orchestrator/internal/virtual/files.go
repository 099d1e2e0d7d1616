package virtual

import (
	"os"
	"path/filepath"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/meshbed/meshbed/orchestrator/internal/backend/output"
)

// writeNodes writes each node's log, routes and status into the result folder.
func (s *simulation) writeNodes() error {
	if s.job.Dir == "" {
		return nil
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for index := range s.nodes {
		group.Go(func() error { return s.writeNode(index) })
	}
	return group.Wait()
}

func (s *simulation) writeNode(index int) error {
	n, dir := &s.nodes[index], output.NodeDir(s.job.Dir, s.plan.Nodes[index])
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(dir, output.LogFile), n.log, 0o666); err != nil {
		return err
	}
	if err := output.WriteRoutes(s.job, index, s.recorder.Routes(index)); err != nil || n.router == nil {
		return err
	}
	return output.WriteStatus(s.job, index, n.router.Status(s.now))
}
