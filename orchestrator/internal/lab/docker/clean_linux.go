package docker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/filters"
	"golang.org/x/sync/errgroup"

	"github.com/meshbed/meshbed/orchestrator/result"
)

// The labels of a container: its lab's identity, its node's name and the result folder.
const (
	labLabel    = "meshbed.lab"
	nodeLabel   = "meshbed.node"
	resultLabel = "meshbed.result"
)

var labID = regexp.MustCompile(`^[a-z2-7]{8}$`)

// Clean removes the containers and folders of labs whose owner has died, and tells of each lab that it finds.
func Clean(ctx context.Context, found func(Leftover)) error {
	d, err := connect(ctx)
	if err != nil {
		return err
	}
	defer d.Close()
	containers, err := d.containers(ctx, labLabel)
	if err != nil {
		return err
	}
	sizes := map[string]int{}
	folders, _ := os.ReadDir(stateDir) // there is none before the first lab
	for _, folder := range folders {
		sizes[folder.Name()] = 0
	}
	for _, c := range containers {
		sizes[c.Labels[labLabel]]++
	}
	var errs []error
	for _, id := range slices.Sorted(maps.Keys(sizes)) {
		if !labID.MatchString(id) {
			continue
		}
		running, err := isClaimed(id)
		if err == nil && !running {
			err = d.removeLab(ctx, id)
		}
		if errs = append(errs, err); err == nil {
			found(Leftover{Lab: id, Containers: sizes[id], Running: running})
		}
	}
	return errors.Join(errs...)
}

// containers lists the nodes that have a label. A container of an image that was
// committed from a node inherits the labels, so it must have a node's name too.
func (d *dockerd) containers(ctx context.Context, label string) ([]container.Summary, error) {
	all, err := d.ContainerList(ctx, container.ListOptions{All: true, Filters: filters.NewArgs(filters.Arg("label", label))})
	return slices.DeleteFunc(all, func(c container.Summary) bool {
		prefix := "/" + containerName(c.Labels[labLabel], "")
		return !slices.ContainsFunc(c.Names, func(name string) bool { return strings.HasPrefix(name, prefix) })
	}), err
}

// removeLab returns when a lab's containers, their volumes and its folder are gone.
func (d *dockerd) removeLab(ctx context.Context, id string) error {
	// The engine removes a container that ends, and refuses to be asked meanwhile.
	// So only the list tells, and the wait goes on for as long as that shrinks.
	const stuck, pause = 30 * time.Second, 50 * time.Millisecond
	var refusal error
	for fewest, since := -1, time.Now(); ; time.Sleep(pause) {
		left, err := d.containers(ctx, labLabel+"="+id)
		switch {
		case err == nil && len(left) == 0:
			return os.RemoveAll(filepath.Join(stateDir, id))
		case ctx.Err() != nil:
			return ctx.Err()
		case err == nil && len(left) != fewest:
			fewest, since = len(left), time.Now()
		case err != nil || time.Since(since) > stuck:
			return &result.HostError{
				Cause: fmt.Sprintf("the containers of lab %s are still there: %v", id, cmp.Or(err, refusal)),
				Fix:   "run `sudo meshbed clean` when the engine works again",
			}
		}
		var group errgroup.Group
		group.SetLimit(atOnce)
		for _, c := range left {
			group.Go(func() error {
				return d.ContainerRemove(ctx, c.ID, container.RemoveOptions{Force: true, RemoveVolumes: true})
			})
		}
		refusal = group.Wait()
	}
}
