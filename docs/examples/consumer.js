// Applies provisioning commands to a made-up application, which is a JSON file, and reports each result.
// Run it with TENURE_URL, and a TENURE_TOKEN that has provisioning:read and provisioning:write.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';

const { TENURE_URL = 'http://127.0.0.1:3000', TENURE_TOKEN, STATE_FILE = 'accounts.json' } = process.env;
const state = existsSync(STATE_FILE) ? JSON.parse(readFileSync(STATE_FILE, 'utf8')) : { cursor: '', accounts: {} };

async function tenure(path, body) {
  const response = await fetch(TENURE_URL + path, {
    method: body ? 'POST' : 'GET',
    headers: { authorization: `Bearer ${TENURE_TOKEN}` },
    body: JSON.stringify(body),
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** A command may come twice, or late. It states the whole account, so the highest sequence is always right. */
function apply({ user, application_id, sequence, account, entitlements }) {
  const key = `${application_id} ${user.id}`;
  if (sequence > (state.accounts[key]?.sequence ?? 0))
    state.accounts[key] = { sequence, account, entitlements: entitlements.map(({ name }) => name) };
  return { user_id: user.id, application_id, sequence, status: 'applied' };
}

while (true) {
  const { items, next } = await tenure(`/provisioning/commands?after=${state.cursor}`);
  if (items.length === 0) {
    await pause(500);
    continue;
  }
  const results = items.map(apply);
  // The accounts are saved before they are reported, and the cursor after.
  writeFileSync(STATE_FILE, JSON.stringify(state));
  await tenure('/provisioning/results', { results });
  writeFileSync(STATE_FILE, JSON.stringify(Object.assign(state, { cursor: next })));
}
