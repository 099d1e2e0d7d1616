package daemon

import (
	"context"
	"fmt"

	"github.com/meshbed/meshbed/daemon/internal/host"
	"github.com/meshbed/meshbed/daemon/internal/pages"
)

// QueryStatus asks the daemon at a status socket for all that it knows. With ""
// it tries the default socket for IPv4, and then that for IPv6.
func QueryStatus(ctx context.Context, socket string) (Status, error) {
	return query[Status](ctx, socket, "/status")
}

// QuerySummary is like QueryStatus, but cheap enough to call often.
func QuerySummary(ctx context.Context, socket string) (Summary, error) {
	return query[Summary](ctx, socket, "/summary")
}

func query[T any](ctx context.Context, socket, page string) (value T, err error) {
	if socket == "" {
		socket = defaultSocket4
		if value, err = query[T](ctx, socket, page); err != nil {
			if value, err6 := query[T](ctx, defaultSocket6, page); err6 == nil {
				return value, nil
			}
		}
		return value, err
	}
	conn, err := host.DialUnix(socket)
	if err == nil {
		value, err = pages.Get[T](ctx, conn, page)
	}
	if err != nil {
		return value, fmt.Errorf("no holsrd answers at %s: %w", socket, err)
	}
	return value, nil
}
