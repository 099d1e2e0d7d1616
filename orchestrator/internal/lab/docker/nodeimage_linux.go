package docker

import (
	"archive/tar"
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path"

	cerrdefs "github.com/containerd/errdefs"
	"github.com/docker/docker/api/types/image"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/agent"
)

// imageLabel marks the images that meshbed has built.
const imageLabel = "meshbed.image"

// nodeImage returns the name of the image for nodes that ask for none, and
// builds it if the engine lacks it. Its tag follows from its content.
func (d *dockerd) nodeImage(ctx context.Context, holsrd string) (string, error) {
	files, err := nodeFiles(holsrd)
	if err != nil {
		return "", err
	}
	sum := sha256.Sum256(files)
	name := fmt.Sprintf("meshbed-node:%x", sum[:6])
	err = exclusively(func() error {
		if _, err := d.ImageInspect(ctx, name); !cerrdefs.IsNotFound(err) {
			return err
		}
		source := image.ImportSource{Source: bytes.NewReader(files), SourceName: "-"}
		answer, err := d.ImageImport(ctx, source, name, image.ImportOptions{Changes: []string{"LABEL " + imageLabel + "=node"}})
		if err != nil {
			return err
		}
		defer answer.Close()
		return follow(answer, func(event) {})
	})
	if err != nil {
		return "", fmt.Errorf("build the image %s: %w", name, err)
	}
	return name, nil
}

// nodeFiles returns a tar archive of holsrd and the folders that programs expect.
func nodeFiles(holsrd string) ([]byte, error) {
	program, err := os.ReadFile(holsrd)
	if err != nil {
		return nil, err
	}
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	for _, header := range []tar.Header{
		{Typeflag: tar.TypeDir, Name: "tmp", Mode: 0o1777},
		{Typeflag: tar.TypeDir, Name: "root", Mode: 0o700},
		{Typeflag: tar.TypeDir, Name: "run", Mode: 0o755},
		{Typeflag: tar.TypeDir, Name: "var", Mode: 0o755},
		{Typeflag: tar.TypeDir, Name: "var/tmp", Mode: 0o1777},
		{Typeflag: tar.TypeSymlink, Name: "var/run", Linkname: "../run"},
		{Typeflag: tar.TypeDir, Name: path.Dir(agent.BinDir)[1:], Mode: 0o755},
		{Typeflag: tar.TypeDir, Name: agent.BinDir[1:], Mode: 0o755},
		{Typeflag: tar.TypeReg, Name: holsrdPath[1:], Mode: 0o755, Size: int64(len(program))},
	} {
		if err := w.WriteHeader(&header); err != nil {
			return nil, err
		}
	}
	if _, err := w.Write(program); err != nil {
		return nil, err
	}
	err = w.Close()
	return archive.Bytes(), err
}
