// Sends the statements on standard input through NebulaGraph's Node client, and prints what it makes of each reply.
const { readFileSync } = require("node:fs");
const { createClient } = require("@nebula-contrib/nebula-nodejs");

async function main([server, space]) {
  const client = createClient({ servers: [server], userName: "root", password: "nebula", space, poolSize: 1 });
  const answers = [];
  for (const statement of JSON.parse(readFileSync(0, "utf8"))) {
    try {
      answers.push((await client.execute(statement)).data ?? null);
    } catch (error) {
      answers.push({ error: error.message });
    }
  }
  // The client waits for a reply to its sign-out, which no server sends, so `close` is not awaited.
  client.close();
  process.stdout.write(JSON.stringify(answers), () => process.exit(0));
}

main(process.argv.slice(2));
