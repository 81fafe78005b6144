package httpx

import (
	"cmp"
	"errors"
	"io"
	"mime"
	"os"

	"github.com/gofiber/fiber/v2"
)

// Download answers with a file that write fills. It goes by way of the disk, so that
// a failure is an error and not half a file.
func Download(c *fiber.Ctx, name, contentType string, write func(io.Writer) error) error {
	file, err := os.CreateTemp("", "metacore-download-")
	if err != nil {
		return err
	}
	spool := temporary{file}
	err = write(file)
	size, sizeErr := file.Seek(0, io.SeekCurrent)
	_, rewindErr := file.Seek(0, io.SeekStart)
	if err := cmp.Or(err, sizeErr, rewindErr); err != nil {
		_ = spool.Close() // the first error is the one to tell
		return err
	}
	c.Set(fiber.HeaderContentType, contentType)
	c.Set(fiber.HeaderCacheControl, "no-store")
	c.Set(fiber.HeaderContentDisposition, mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	return c.SendStream(spool, int(size))
}

// temporary is a file that goes when it is closed, as the server does once it is sent.
type temporary struct{ *os.File }

func (t temporary) Close() error { return errors.Join(t.File.Close(), os.Remove(t.Name())) }
