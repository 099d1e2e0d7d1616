package virtual

import (
	"os"
	"path/filepath"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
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
	n, dir := &s.nodes[index], backend.NodeDir(s.job.Dir, s.plan.Nodes[index])
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(dir, backend.LogFile), n.log, 0o666); err != nil {
		return err
	}
	if err := s.job.WriteRoutes(index, s.recorder.Routes(index)); err != nil || n.router == nil {
		return err
	}
	return s.job.WriteStatus(index, n.router.Status(s.now))
}
