// Package cluster connects to a Temporal cluster: one that Temporal's own variables or profile file name,
// or the user's own `quench server`.
package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/contrib/envconfig"
)

// ProfileName is the name of the Temporal profile file in the folder of a `quench server`.
const ProfileName = "temporal.toml"

// ErrConfig marks a malformed address, profile file or TLS setting.
var ErrConfig = errors.New("bad Temporal configuration")

// ServerDir is the default folder of `quench server`. It is apart from Temporal's own profile file,
// so that starting a server does not send every later run to it.
func ServerDir() (string, error) {
	dir, err := os.UserConfigDir()
	if err != nil {
		return "", err
	}
	return filepath.Join(dir, "quench", "server"), nil
}

// Configured reports whether address (the --temporal flag), Temporal's variables or its profile file name a cluster.
func Configured(address string) (bool, error) {
	profile, err := userProfile(address)
	return profile.Address != "", err
}

// userProfile reads Temporal's profile file and variables. An address overrides theirs.
func userProfile(address string) (envconfig.ClientConfigProfile, error) {
	profile, err := loadProfile(envconfig.LoadClientConfigProfileOptions{})
	if err != nil {
		return profile, err
	}
	profile.Address = cmp.Or(address, profile.Address)
	if profile.Address != "" {
		err = checkAddress(profile.Address)
	}
	return profile, err
}

func loadProfile(options envconfig.LoadClientConfigProfileOptions) (envconfig.ClientConfigProfile, error) {
	profile, err := envconfig.LoadClientConfigProfile(options)
	if err == nil {
		return profile, nil
	}
	if syntax, ok := errors.AsType[toml.ParseError](err); ok { // its text quotes the file, and so perhaps a key
		err = fmt.Errorf("line %d is not valid TOML", syntax.Position.Line)
	}
	file := cmp.Or(options.ConfigFilePath, os.Getenv("TEMPORAL_CONFIG_FILE"), envconfig.DefaultConfigFilePath())
	return profile, fmt.Errorf("%w: %s: %w", ErrConfig, file, err)
}

// checkAddress refuses what could never be reached, and so must not be waited for.
func checkAddress(address string) error {
	if strings.Contains(address, ":///") && !strings.Contains(address, "@") {
		return nil // a gRPC target, such as dns:///host:port
	}
	_, port, err := net.SplitHostPort(address)
	number, _ := strconv.ParseUint(port, 10, 32)
	if err != nil || number < 1 || number > 65535 || strings.ContainsAny(address, "@/ ") {
		return fmt.Errorf("%w: the address must be HOST:PORT, such as login1:7233", ErrConfig)
	}
	return nil
}

// target is the user's profile with the defaults filled in.
func target(address string) (envconfig.ClientConfigProfile, error) {
	profile, err := userProfile(address)
	profile.Namespace = cmp.Or(profile.Namespace, client.DefaultNamespace)
	if profile.Address == "" {
		profile.Address = cmp.Or(ownServer().Address, client.DefaultHostPort)
	}
	return profile, err
}

// ownServer returns the profile in ServerDir, or an empty one if there is none to read.
func ownServer() envconfig.ClientConfigProfile {
	dir, err := ServerDir()
	if err != nil {
		return envconfig.ClientConfigProfile{}
	}
	profile, _ := loadProfile(envconfig.LoadClientConfigProfileOptions{
		ConfigFilePath:    filepath.Join(dir, ProfileName),
		ConfigFileProfile: envconfig.DefaultConfigFileProfile,
		DisableEnv:        true,
	})
	return profile
}
