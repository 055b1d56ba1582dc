package refund

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"time"

	"github.com/govukpay/govukpay/journal"
)

// fileStore is a [journal.Store] in the folder that it names. Each record has a
// folder, and each version a file named by its number. A version is written whole,
// then linked into place, which fails if another run got there first. So there is
// no lock for a killed run to leave. Old versions stay, or a slow run could save one again.
type fileStore string

const fileFormat = 1

// recordFile is stored as JSON, so a change to its fields needs a new format.
type recordFile struct {
	Format int
	journal.Record
}

// defaultStore is in the user's state folder, or on Windows and macOS the nearest thing.
func defaultStore(getenv func(string) string) (fileStore, error) {
	state, err := getenv("XDG_STATE_HOME"), error(nil)
	switch {
	case filepath.IsAbs(state):
	case runtime.GOOS == "windows" || runtime.GOOS == "darwin":
		state, err = os.UserConfigDir()
	default:
		state, err = os.UserHomeDir()
		state = filepath.Join(state, ".local", "state")
	}
	if err != nil {
		return "", fmt.Errorf("there is no folder for the journal, so name one with -journal: %w", err)
	}
	return fileStore(filepath.Join(state, "govukpay", "journal")), nil
}

// folder is named by a hash, since file systems differ over case and punctuation.
func (s fileStore) folder(account, key string) string {
	return filepath.Join(string(s), fmt.Sprintf("%.16x", sha256.Sum256([]byte(account+"\x00"+key))))
}

func (s fileStore) Load(_ context.Context, account, key string) (journal.Record, error) {
	return s.latest(s.folder(account, key))
}

func (s fileStore) latest(folder string) (journal.Record, error) {
	files, err := os.ReadDir(folder)
	var newest int64
	for _, file := range files {
		version, _ := strconv.ParseInt(file.Name(), 10, 64) // 0 for a draft
		newest = max(newest, version)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return journal.Record{}, nil
	} else if err != nil || newest == 0 {
		return journal.Record{}, err
	}
	path := filepath.Join(folder, fmt.Sprint(newest))
	data, err := os.ReadFile(path)
	if err != nil {
		return journal.Record{}, err
	}
	var f recordFile
	if json.Unmarshal(data, &f) != nil || f.Format != fileFormat || f.Version != newest {
		return journal.Record{}, fmt.Errorf("%w: %s is damaged, or from a later release", journal.ErrUnreadable, path)
	}
	return f.Record, nil
}

func (s fileStore) Save(_ context.Context, record journal.Record) (bool, error) {
	folder := s.folder(record.Account, record.Key)
	if stored, err := s.latest(folder); err != nil || stored.Version != record.Version-1 {
		return false, err
	}
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return false, err
	}
	draft, err := os.CreateTemp(folder, "draft-")
	if err != nil {
		return false, err
	}
	defer os.Remove(draft.Name())
	if err := cmp.Or(json.NewEncoder(draft).Encode(recordFile{fileFormat, record}), draft.Sync(), draft.Close()); err != nil {
		return false, err
	}
	path := filepath.Join(folder, fmt.Sprint(record.Version))
	switch err := os.Link(draft.Name(), path); {
	case errors.Is(err, fs.ErrExist):
		return false, nil
	case err != nil:
		return false, err
	case runtime.GOOS == "windows": // which cannot sync a folder
		return true, flush(path, os.O_RDWR)
	default:
		return true, cmp.Or(flush(folder, os.O_RDONLY), flush(string(s), os.O_RDONLY))
	}
}

func flush(path string, mode int) error {
	file, err := os.OpenFile(path, mode, 0)
	if err != nil {
		return err
	}
	return cmp.Or(file.Sync(), file.Close())
}

// Due reads every record. The command never sweeps, which would send other files' refunds.
func (s fileStore) Due(_ context.Context, account string, now time.Time) (keys []string, err error) {
	folders, err := os.ReadDir(string(s))
	var due []journal.Record
	for _, folder := range folders {
		record, unreadable := s.latest(filepath.Join(string(s), folder.Name()))
		if err = cmp.Or(err, unreadable); record.Account == account && !record.Due.IsZero() && !record.Due.After(now) {
			due = append(due, record)
		}
	}
	slices.SortFunc(due, func(a, b journal.Record) int { return a.Due.Compare(b.Due) })
	for _, record := range due {
		keys = append(keys, record.Key)
	}
	return keys, err
}
