// How to get the things that some subcommands need.

export const howToGetPerfetto =
  "Install Perfetto's tools: the package perfetto on Debian, or a build from https://github.com/google/perfetto/releases.";

export const howToStartDaemons =
  'Start the daemons with `traced --background` and, as root, `traced_probes --background`.';

export const howToGetMcpSdk = 'Install it beside tracemark: npm install @modelcontextprotocol/sdk zod';

export function hasMcpSdk(): boolean {
  try {
    for (const name of ['@modelcontextprotocol/sdk/server/mcp.js', 'zod/v4']) require.resolve(name);
    return true;
  } catch {
    return false;
  }
}
