import { suiteStack } from '../servers';
import { describeSlapd, Slapd } from '../systems/slapd';
import { openDirectly } from './direct-calls';

const PASSWORD = 'a-made-up-password';
const HIDDEN_PASSWORDS = 'access to attrs=userPassword by self write by anonymous auth by * none';

describeSlapd("OpenLDAP's lock", () => {
  const stack = suiteStack();
  const withoutLockout = (system) => system.replace(`cn=policy,${system.root}`, { pwdLockout: 'FALSE' });
  const laxBeside = (system) => system.addPolicy('lax', 'FALSE');
  const strictBeside = (system) => withoutLockout(system).then(() => system.addPolicy('strict', 'TRUE'));
  const noPolicy = (system) => system.client.del(`cn=policy,${system.root}`);
  const nothing = () => {};
  const locked = async (options, prepare) => {
    const system = await new Slapd().start(stack, options);
    await system.handMade({ login: 'gone', password: PASSWORD, enabled: false });
    await prepare(system);
    return { system, connector: openDirectly(stack, system) };
  };

  it.each([
    ['a default policy', {}, nothing],
    ['a default policy and hidden passwords', { access: HIDDEN_PASSWORDS }, nothing],
    ['a lax policy beside the default', {}, laxBeside],
    [
      'no default, and a policy that each person names',
      { defaultPolicy: false },
      (system) => system.replace(system.dnOf('gone'), { pwdPolicySubentry: `cn=policy,${system.root}` }),
    ],
  ])('is trusted with %s', async (_, options, prepare) => {
    const { system, connector } = await locked(options, prepare);
    expect(await system.canBind('gone', PASSWORD)).toBe(false);
    await connector.test();
    expect(await connector.named('gone')).not.toHaveProperty('caveat');
    expect(await connector.listed('gone')).not.toHaveProperty('caveat');
  });

  it.each([
    ['no policy', { defaultPolicy: false }, noPolicy, 'no default password policy'],
    ['a default that does not exist', {}, noPolicy, 'no default password policy'],
    ['a policy that is not the default', { defaultPolicy: false }, nothing, 'no default password policy'],
    ['the same and hidden passwords', { defaultPolicy: false, access: HIDDEN_PASSWORDS }, nothing, 'no default'],
    ['a default without lockout', {}, withoutLockout, 'lacks pwdLockout'],
    ['the same and hidden passwords', { access: HIDDEN_PASSWORDS }, withoutLockout, 'lacks pwdLockout'],
    ['a strict policy beside a lax default', {}, strictBeside, 'lacks pwdLockout'],
    ['an overlay that is loaded and not used', { overlay: false }, nothing, 'ppolicy overlay'],
  ])('fails the test and is doubted with %s', async (_, options, prepare, reason) => {
    const { system, connector } = await locked(options, prepare);
    const before = await system.snapshot();
    await expect(connector.test()).rejects.toThrow(reason);
    expect((await connector.named('gone')).caveat).toContain(reason);
    expect((await connector.listed('gone')).caveat).toContain(reason);
    expect(await system.snapshot()).toEqual(before);
    expect(await system.canBind('gone', PASSWORD)).toBe(true);
  });

  it.each([
    [{ overlay: null }, 'ppolicy overlay'],
    [{ defaultPolicy: false }, 'no default password policy'],
  ])('fails the test of an empty directory with %j', async (options, reason) => {
    await expect(openDirectly(stack, await new Slapd().start(stack, options)).test()).rejects.toThrow(reason);
  });

  it('is doubted only for the entry that names a lax policy', async () => {
    const { system, connector } = await locked({}, nothing);
    await system.handMade({ login: 'lax', password: PASSWORD, enabled: false });
    await system.replace(system.dnOf('lax'), { pwdPolicySubentry: await laxBeside(system) });
    await connector.test();
    expect((await connector.listed('lax')).caveat).toContain('lacks pwdLockout');
    expect(await connector.listed('gone')).not.toHaveProperty('caveat');
    expect(await system.canBind('lax', PASSWORD)).toBe(true);
  });

  it('is doubted where policies differ and the server does not say which applies', async () => {
    const { connector } = await locked({ access: HIDDEN_PASSWORDS }, strictBeside);
    await connector.test();
    expect((await connector.named('gone')).caveat).toContain('cannot tell which applies');
  });
});
