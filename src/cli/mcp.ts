import { AnalysisError } from '../analysis/errors.js';
import type { EngineOption } from './reading.js';
import { hasMcpSdk, howToGetMcpSdk } from './tools.js';
import { version } from './version.js';

export interface McpOptions extends EngineOption {
  timeout: number;
}

export async function run(file: string | undefined, { engine, timeout }: McpOptions): Promise<void> {
  if (!hasMcpSdk())
    throw new AnalysisError('ERR_TRACEMARK_COMMAND', `The MCP server needs the MCP SDK. ${howToGetMcpSdk}`);
  const { serve } = await import('../mcp/server.js');
  await serve({
    version,
    defaultFile: file,
    engine,
    queryMilliseconds: Math.min(Math.ceil(timeout / 1e6), 2 ** 31 - 1),
  });
}
