package docker

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/docker/docker/api/types/system"
	"github.com/docker/docker/client"
	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/supervisor"
	"github.com/meshbed/meshbed/orchestrator/result"
)

const (
	// greeting is how long an engine may take to say what it is.
	greeting = 20 * time.Second
	orNetns  = "; Options.Backend netns needs no engine"
	useLocal = "run meshbed on the engine's own host, or point DOCKER_HOST at the socket of a Docker Engine on this one" + orNetns
)

// dockerd is an engine whose containers this process can wire up.
type dockerd struct {
	*client.Client
	version string
}

// connect finds the engine that DOCKER_HOST names, or the usual one. Its error is a backend.HostError.
func connect(ctx context.Context) (*dockerd, error) {
	c, err := client.NewClientWithOpts(client.WithHostFromEnv(), client.WithVersionFromEnv(), client.WithAPIVersionNegotiation())
	if err != nil {
		return nil, &result.HostError{Cause: "DOCKER_HOST: " + err.Error(), Fix: "unset it, or write it as unix:///var/run/docker.sock"}
	}
	d := &dockerd{Client: c}
	if err := d.greet(ctx); err != nil {
		_ = c.Close()
		return nil, err
	}
	return d, nil
}

func (d *dockerd) greet(ctx context.Context) error {
	host := d.DaemonHost()
	if !strings.HasPrefix(host, "unix://") {
		return &result.HostError{Cause: "the Docker engine at " + host + " is remote, and veths can be moved only into containers of this host", Fix: useLocal}
	}
	if !supervisor.Privileged() {
		return &result.HostError{
			Cause: "the docker back end needs root: the docker group may start containers, but not move a veth into one",
			Fix:   "run meshbed with sudo; Options.Backend netns needs no root",
		}
	}
	brief, cancel := context.WithTimeout(ctx, greeting)
	defer cancel()
	info, err := d.Info(brief)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil {
		cause := "no Docker engine answers at " + host
		if !client.IsErrConnectionFailed(err) {
			cause += ": " + err.Error()
		}
		return &result.HostError{Cause: cause, Fix: "install Docker Engine (apt install docker.io) and start it (sudo systemctl start docker)" + orNetns}
	}
	d.version = info.ServerVersion
	if reason := outOfReach(info); reason != "" {
		return &result.HostError{Cause: "the Docker engine at " + host + " " + reason, Fix: useLocal}
	}
	return nil
}

// outOfReach says why an engine with a local socket is of no use, or nothing.
func outOfReach(info system.Info) string {
	var own unix.Utsname
	_ = unix.Uname(&own)
	switch {
	case strings.Contains(info.OperatingSystem, "Docker Desktop"):
		return "is remote: Docker Desktop keeps its containers in a machine of its own"
	case info.KernelVersion != unix.ByteSliceToString(own.Release[:]):
		return fmt.Sprintf("is remote: it runs on %s, with the kernel %s", info.Name, info.KernelVersion)
	case slices.Contains(info.SecurityOptions, "name=rootless"):
		return "is rootless, and its containers cannot write to root's files"
	default:
		return ""
	}
}

// Probe describes the engine that labs would use, or says why there is none.
func Probe(ctx context.Context) (string, error) {
	d, err := connect(ctx)
	if err != nil {
		return "", err
	}
	defer d.Close()
	return fmt.Sprintf("engine %s, API %s, at %s", d.version, d.ClientVersion(), d.DaemonHost()), nil
}
