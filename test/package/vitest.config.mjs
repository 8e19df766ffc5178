// These checks pack and install the package, which takes minutes, so `npm test` leaves them to `npm run test:package`.
import base from '../../vitest.config.mjs';

export default {
  test: { ...base.test, include: ['test/package/*.check.mjs'], testTimeout: 1_200_000, hookTimeout: 1_200_000 },
};
