package docker

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	cerrdefs "github.com/containerd/errdefs"
	"github.com/docker/docker/api/types/image"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/agent"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// userImage pulls a node's image if the engine lacks it, and returns what the image would run.
func (d *dockerd) userImage(ctx context.Context, node topologies.Node, note func(string)) (*agent.Application, error) {
	found, err := d.ImageInspect(ctx, node.Image)
	if cerrdefs.IsNotFound(err) {
		if err = d.pull(ctx, node.Image, note); err == nil {
			found, err = d.ImageInspect(ctx, node.Image)
		}
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, &result.HostError{
			Cause: node.Place.Errorf("the image %s of node %s is not on this host, and could not be pulled: %v", node.Image, node.Name, err).Error(),
			Fix:   fmt.Sprintf("check its name; or build it, load it, or log in and `docker pull %s`", node.Image),
		}
	}
	c := found.Config
	if c == nil || len(c.Entrypoint)+len(c.Cmd) == 0 {
		return nil, nil
	}
	return &agent.Application{Args: slices.Concat(c.Entrypoint, c.Cmd), Dir: c.WorkingDir, User: c.User}, nil
}

func (d *dockerd) pull(ctx context.Context, name string, note func(string)) error {
	const quiet = 2 * time.Second
	note("pulling " + name)
	answer, err := d.ImagePull(ctx, name, image.PullOptions{})
	if err != nil {
		return err
	}
	defer answer.Close()
	var (
		layers = download{}
		said   string
		saidAt time.Time
	)
	err = follow(answer, func(e event) {
		layers.update(e)
		if now := layers.String(); now != said && time.Since(saidAt) >= quiet {
			said, saidAt = now, time.Now()
			note("pulling " + name + ": " + now)
		}
	})
	if err == nil {
		note("pulled " + name)
	}
	return err
}

// An event is one line of the engine's answer to a pull or an import.
type event struct {
	ID, Status, Error string
	ProgressDetail    amount
	// ErrorDetail takes the place of Error, which the engine's API has deprecated.
	ErrorDetail *struct{ Message string }
}

type amount struct{ Current, Total int64 }

// follow reads an answer to its end. A failure comes as an event, after a status of 200.
func follow(answer io.Reader, each func(event)) error {
	for decoder := json.NewDecoder(answer); ; {
		var e event
		switch err := decoder.Decode(&e); {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return fmt.Errorf("read the engine's answer: %w", err)
		case e.ErrorDetail != nil:
			return errors.New(cmp.Or(e.ErrorDetail.Message, e.Error, "the engine gave no reason"))
		case e.Error != "":
			return errors.New(e.Error)
		}
		each(e)
	}
}

// download holds the bytes of each layer that has begun to arrive.
type download map[string]amount

func (d download) update(e event) {
	switch e.Status {
	case "Downloading":
		d[e.ID] = e.ProgressDetail
	case "Download complete":
		size := max(d[e.ID].Current, d[e.ID].Total)
		d[e.ID] = amount{size, size}
	}
}

func (d download) String() string {
	var sum amount
	for _, layer := range d {
		sum.Current += layer.Current
		sum.Total += max(layer.Current, layer.Total)
	}
	if sum.Total == 0 {
		return ""
	}
	return fmt.Sprintf("%.1f of %.1f MB", float64(sum.Current)/1e6, float64(sum.Total)/1e6)
}
