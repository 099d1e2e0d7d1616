package docker

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/mount"
	"golang.org/x/sync/errgroup"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/backend/output"
	"github.com/meshbed/meshbed/orchestrator/internal/lab"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/agent"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/daemons"
	"github.com/meshbed/meshbed/orchestrator/result"
)

// atOnce is how many containers are made or removed at a time.
const atOnce = 8

// The files of a lab's folder that every container has in /etc.
const (
	hostsFile    = "hosts"
	resolverFile = "resolv.conf"
)

// containers is the containers of one job.
type containers struct {
	*claim
	engine *dockerd
	job    backend.Job
	nodes  []agent.Node
	// self and holsrd are the programs that every container gets.
	self, holsrd string
	// image and hostFiles are for the nodes that ask for no image.
	image     string
	hostFiles []mount.Mount
}

// findImages sees to it that the engine has every image of the lab.
func (l *containers) findImages(ctx context.Context) (err error) {
	if l.self, l.holsrd, err = programs(); err != nil {
		return err
	}
	l.nodes = make([]agent.Node, len(l.job.Plan.Nodes))
	applications := map[string]*agent.Application{}
	for node, spec := range l.job.Plan.Nodes {
		application, seen := applications[spec.Image]
		switch {
		case seen:
		case spec.Image == "":
			l.hostFiles = hostFiles(daemons.SearchPath(), l.job.Plan.Dir)
			l.image, err = l.engine.nodeImage(ctx, l.holsrd)
		default:
			application, err = l.engine.userImage(ctx, spec, l.job.Note)
		}
		if err != nil {
			return err
		}
		applications[spec.Image], l.nodes[node].Application = application, application
	}
	return nil
}

// start returns when the agent of every container listens.
func (l *containers) start(ctx context.Context) error {
	for name, content := range map[string]string{hostsFile: lab.Hosts(l.job.Plan), resolverFile: ""} {
		// An application that is not root must read it, whatever the caller's umask.
		path := filepath.Join(l.dir, name)
		if err := errors.Join(os.WriteFile(path, []byte(content), 0o644), os.Chmod(path, 0o644)); err != nil {
			return err
		}
	}
	group, going := errgroup.WithContext(ctx)
	group.SetLimit(atOnce)
	for node, spec := range l.job.Plan.Nodes {
		group.Go(func() error {
			if err := going.Err(); err != nil {
				return err
			}
			// The engine goes on with a request that is given up, and its container would be missed.
			if err := l.startNode(context.WithoutCancel(ctx), node); err != nil {
				return &result.HostError{
					Cause: fmt.Sprintf("the container of node %s did not start: %v", spec.Name, err),
					Fix:   "check that `docker run` works, and that the engine sees the same files as meshbed" + orNetns,
				}
			}
			return nil
		})
	}
	return group.Wait()
}

func (l *containers) startNode(ctx context.Context, node int) error {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	spec, dir := l.job.Plan.Nodes[node], filepath.Join(l.dir, strconv.Itoa(node))
	l.nodes[node].Dir = dir
	err := errors.Join(
		os.MkdirAll(output.NodeDir(l.job.Dir, spec), 0o755),
		os.Mkdir(dir, 0o700),
		os.Link(l.lock.Name(), filepath.Join(dir, agent.LockFile)),
	)
	if err != nil {
		return err
	}
	config, host := l.describe(node)
	made, err := l.engine.ContainerCreate(ctx, config, host, nil, nil, containerName(l.id, spec.Hostname))
	if err != nil {
		return err
	}
	ended, failed := l.engine.ContainerWait(ctx, made.ID, container.WaitConditionNextExit)
	if err := l.engine.ContainerStart(ctx, made.ID, container.StartOptions{}); err != nil {
		return err
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, agent.SocketFile)); err == nil {
			return nil
		}
		select {
		case end := <-ended:
			return fmt.Errorf("it ended at once, with status %d", end.StatusCode)
		case err := <-failed:
			return err
		case <-time.After(5 * time.Millisecond):
		}
	}
}

// remove ends the lab, and returns when nothing of it is left.
func (l *containers) remove(ctx context.Context) error {
	defer l.lock.Close()
	return l.engine.removeLab(context.WithoutCancel(ctx), l.id)
}
