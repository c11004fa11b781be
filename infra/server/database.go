package server

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/server/common/config"
	"go.temporal.io/server/common/persistence/sql/sqlplugin/sqlite"
	schema "go.temporal.io/server/schema/sqlite"
	"google.golang.org/protobuf/types/known/durationpb"
)

// databaseName holds the schema's version because Temporal cannot migrate SQLite. A release with another schema
// starts afresh, which loses no result.
const databaseName = "temporal-" + schema.Version + "-" + schema.VisibilityVersion + ".db"

// retention is how long a closed workflow can be looked at: over a weekend.
const retention = 72 * time.Hour

// openDatabase returns the configuration of the database in a locked folder, which it sets up if it is missing.
func openDatabase(dir string) (*config.SQL, error) {
	path := filepath.Join(dir, databaseName)
	if info, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) || err == nil && info.Size() == 0 {
		if err := createDatabase(path); err != nil {
			return nil, fmt.Errorf("creating %s: %w", path, err)
		}
	}
	// A power cut may take back the last commits, but cannot damage the file.
	return fileDatabase(path, "wal", "normal"), nil
}

// createDatabase builds the schema under another name, so that a kill leaves either no database or a whole one.
func createDatabase(path string) error {
	// SQLite would apply the journal of a lost database to the new one.
	files, err := os.ReadDir(filepath.Dir(path))
	if err != nil {
		return err
	}
	for _, file := range files {
		if strings.HasPrefix(file.Name(), databaseName+"-") {
			if err := os.Remove(filepath.Join(filepath.Dir(path), file.Name())); err != nil {
				return err
			}
		}
	}
	draft := path + "-" + rand.Text()
	if err := os.WriteFile(draft, nil, ownerOnly); err != nil {
		return err
	}
	if err := schema.SetupSchema(fileDatabase(draft, "off", "off")); err != nil {
		return err
	}
	return publish(draft, path)
}

func fileDatabase(path, journal, synchronous string) *config.SQL {
	return &config.SQL{
		PluginName:   sqlite.PluginName,
		DatabaseName: (&url.URL{Path: path}).EscapedPath(), // it becomes part of a URI
		ConnectAttributes: map[string]string{
			"mode": "rw", "busy_timeout": "10000", "journal_mode": journal, "synchronous": synchronous,
		},
	}
}

// createNamespace registers the default namespace unless it exists. Done before the services start,
// it is usable at once, without waiting for their caches.
func createNamespace(database *config.SQL) error {
	namespace, err := schema.NewNamespaceConfig(clusterName, client.DefaultNamespace, false, nil)
	if err != nil {
		return err
	}
	namespace.Detail.Config.Retention = durationpb.New(retention)
	return schema.CreateNamespaces(database, namespace)
}
