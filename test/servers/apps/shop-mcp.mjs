// An MCP server with no sessions. It answers with events at /mcp, and with plain JSON at /json.

import { createServer } from 'node:http';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';

const products = [
  { title: 'Shoe', cost: 41.27 },
  { title: 'Jacket', cost: 58.73 },
];
const asText = (text) => ({ content: [{ type: 'text', text }] });
const TOOLS = {
  structured: { ...asText(JSON.stringify({ products })), structuredContent: { products } },
  text: asText(JSON.stringify(products, null, 2)),
  prose: asText(`Found two:\n\`\`\`json\n${JSON.stringify(products)}\n\`\`\``),
};

createServer(async (request, response) => {
  if (request.method !== 'POST') return response.writeHead(405).end();
  const server = new McpServer({ name: 'shop', version: '1.0.0' });
  for (const [name, result] of Object.entries(TOOLS)) server.registerTool(name, {}, () => result);
  const transport = new StreamableHTTPServerTransport({ enableJsonResponse: request.url === '/json' });
  response.on('close', () => server.close());
  await server.connect(transport);
  return transport.handleRequest(request, response);
}).listen(Number(process.argv[2]), '127.0.0.1');
